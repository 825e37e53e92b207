"""Runs a line of sh with the address of a mock server in $MOCK, and prints how often it was called."""

import os
import socketserver
import subprocess
import sys
import threading

connections = []


class NotFound(socketserver.BaseRequestHandler):
    def handle(self):
        connections.append(self.request.recv(4096))
        self.request.sendall(b"HTTP/1.0 404 Not Found\r\n\r\n")


with socketserver.TCPServer(("127.0.0.1", 0), NotFound) as server:
    threading.Thread(target=server.serve_forever, daemon=True).start()
    environment = {name: value for name, value in os.environ.items() if "proxy" not in name.lower()}
    environment["MOCK"] = "http://%s:%d" % server.server_address
    subprocess.run(sys.argv[1], shell=True, env=environment, stdout=sys.stderr, timeout=120)
    print(len(connections))
