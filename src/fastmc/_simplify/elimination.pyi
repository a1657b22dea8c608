from fastmc._simplify.database import Database

def eliminate(
    db: Database, growth: int, longest: int, budget: int, may_widen: bool = True
) -> None: ...
