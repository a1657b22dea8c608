from array import array

def needed_definitions(
    definitions: array[int], are_xors: bool, needed: bytearray
) -> array[int]: ...
def rebuild(
    definitions: array[int], offsets: array[int], are_xors: bool, rows: bytearray, lanes: int
) -> None: ...
