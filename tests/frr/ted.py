"""Prints the TE database of router A. Debian's vtysh would need a PAM service that only an installed frr has."""

import os
import socket
import sys

igp = os.environ["SWITCHBACK_IGP"]
with socket.socket(socket.AF_UNIX) as vty:
    vty.connect(f"/run/frr/A/{igp}d.vty")
    vty.sendall(f"show {'ip ospf' if igp == 'ospf' else igp} mpls-te database json\0".encode())
    answer = b""
    while b"\0" not in answer and (part := vty.recv(65536)):
        answer += part
sys.stdout.buffer.write(answer.split(b"\0")[0])
