"""The library inside other programs: with threads, in a server and in a Jupyter kernel."""

import signal
import subprocess
import sys
import textwrap
import time

import formulas
import psutil
import pytest
from commands import is_running, started, wait_for
from jupyter_client import KernelManager

import fastmc

CLAUSES = formulas.random_cnf(52, 112, 3)
OPTIONS = {"simplify": False, "delta": 0.01, "jobs": 2}
PRELUDE = f"""
import fastmc, os, signal, sys, threading, time, warnings
CLAUSES, OPTIONS, ENDLESS = {CLAUSES}, {OPTIONS}, {formulas.pigeonhole()}
"""


@pytest.fixture(scope="module")
def expected():
    return fastmc.count(CLAUSES, **OPTIONS).count


def host(code):
    """What a program prints, with a standard input that stays open and silent."""
    program = [sys.executable, "-uc", PRELUDE + textwrap.dedent(code) + "\nos._exit(0)"]
    with started(program=program, stdin=subprocess.PIPE) as process:
        assert process.wait(60) == 0, process.stderr.read()
        return process.stdout.read() + process.stderr.read()


def test_another_thread_may_be_reading_stdin(expected):
    code = """
    threading.Thread(target=sys.stdin.read, daemon=True).start()
    time.sleep(0.1)
    print(fastmc.count(CLAUSES, **OPTIONS).count)
    """
    assert host(code) == f"{expected}\n"


def test_a_count_in_the_background_leaves_ctrl_c_to_the_host():
    code = """
    seen = []
    options = {"simplify": False}
    threading.Thread(target=fastmc.count, args=[ENDLESS], kwargs=options, daemon=True).start()
    for press in range(8):
        time.sleep(0.1)
        signal.signal(signal.SIGINT, lambda *_, press=press: seen.append(press))
        time.sleep(0.1)
        os.kill(os.getpid(), signal.SIGINT)
    time.sleep(0.1)
    print(seen)
    """
    assert host(code) == f"{list(range(8))}\n"


def test_ctrl_c_stops_simplification_beside_other_threads():
    code = """
    threading.Timer(1.5, os.kill, [os.getpid(), signal.SIGINT]).start()
    threading.Thread(target=time.sleep, args=[99], daemon=True).start()
    try:
        fastmc.count(ENDLESS, timeout=20)
    except KeyboardInterrupt:
        print("stopped")
    """
    assert host(code) == "stopped\n"


def test_a_threaded_server(expected):
    code = """
    import socket, socketserver
    class Handler(socketserver.BaseRequestHandler):
        def handle(self):
            self.request.sendall(b"%d" % fastmc.count(CLAUSES, **OPTIONS).count)
    server = socketserver.ThreadingTCPServer(("127.0.0.1", 0), Handler)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    filters = warnings.filters[:]
    clients = [socket.create_connection(server.server_address) for _ in range(3)]
    print([int(client.recv(99)) for client in clients], warnings.filters == filters)
    """
    assert host(code) == f"{[expected] * 3} True\n"


def test_a_jupyter_kernel_counts_and_can_be_interrupted(expected, tmp_path):
    manager = KernelManager(ip="127.0.0.1")
    manager.start_kernel(cwd=tmp_path)
    client = manager.client()
    try:
        client.start_channels()
        client.wait_for_ready(60)
        client.execute(PRELUDE + "fastmc.count(ENDLESS, simplify=False, jobs=2)")
        wait_for(psutil.Process(manager.provisioner.pid).children)
        time.sleep(0.5)
        manager.interrupt_kernel()
        while (reply := client.get_shell_msg(timeout=60))["msg_type"] != "execute_reply":
            pass
        assert reply["content"]["ename"] == "KeyboardInterrupt"
        assert not psutil.Process(manager.provisioner.pid).children()
        code = f"assert fastmc.count(CLAUSES, **OPTIONS).count == {expected}"
        time.sleep(0.5)  # After an error, the kernel drops the requests that it finds waiting.
        assert client.execute(code, reply=True, timeout=60)["content"]["status"] == "ok"
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


def test_without_a_death_signal_a_helper_still_dies_with_its_parent():
    """As on macOS. The helper holds the GIL all the while."""
    helper = (
        "import os, re; from fastmc._parallel.orphans import watch_parent;"
        "watch_parent(os.getppid());"
        "print(os.getpid(), flush=True); re.match('(a*)*b', 'a' * 99)"
    )
    parent = f"import subprocess, sys; subprocess.run([sys.executable, '-c', {helper!r}])"
    with started(program=[sys.executable, "-c", parent]) as process:
        orphan = psutil.Process(int(process.stdout.readline()))
        process.send_signal(signal.SIGKILL)
    try:
        wait_for(lambda: not is_running(orphan), 15)
    finally:
        if is_running(orphan):
            orphan.kill()
