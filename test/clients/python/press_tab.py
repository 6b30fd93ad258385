"""Types the start of each statement into psql, presses Tab twice, and prints what it shows. usage: PSQL URL TEXT..."""
import os
import pty
import sys

psql, url, *texts = sys.argv[1:]
pid, terminal = pty.fork()
if pid == 0:
    environment = {"TERM": "dumb", "COLUMNS": "200", "INPUTRC": "inputrc"}
    with open("inputrc", "w") as settings:
        settings.write("set completion-query-items 0\nset page-completions off\n")
    os.execve(psql, [psql, "-Xq", "-v", "PROMPT1=>>", "-v", "HISTFILE=history", url], environment)


def read_until(end):
    shown = b""
    while not shown.endswith(end):
        shown += os.read(terminal, 65536)
    return shown.decode()


read_until(b">>")
for text in texts:
    os.write(terminal, text.encode() + b"\t\t\x15\\echo done\n")
    print(" ".join(read_until(b"\ndone\r\n>>").split()))
os.write(terminal, b"\\q\n")
os.waitpid(pid, 0)
