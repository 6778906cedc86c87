"""Gets a page twice from a hitcurve proxy: client.py HOST PORT URL.

First: hitcurve proxy --idl > hitcurve.thrift && thrift --gen py hitcurve.thrift,
and put gen-py on PYTHONPATH.
"""
import os
import sys

from hitcurve import Proxy, ttypes
from thrift.protocol.TBinaryProtocol import TBinaryProtocol
from thrift.transport.TSocket import TSocket
from thrift.transport.TTransport import TFramedTransport

# Thrift's own limit is 16,384,000 bytes. This suits the default --max-body of 64 MiB.
LARGEST_FRAME = 65 << 20

host, port, url = sys.argv[1:]
socket = TSocket(host, int(port))
try:
    transport = TFramedTransport(socket, max_frame_size=LARGEST_FRAME)
except TypeError:  # Older libraries have no limit.
    transport = TFramedTransport(socket)
transport.open()
proxy = Proxy.Client(TBinaryProtocol(transport, string_length_limit=LARGEST_FRAME))
try:
    proxy.authenticate(os.environ.get("HITCURVE_TOKEN", ""))
    for _ in range(2):
        page = proxy.getPage(url, None)
        print("hit" if page.hit else "miss", len(page.body), "bytes")
    print(proxy.getStatistics().fetches, "fetch")
except ttypes.Failure as failure:
    sys.exit(failure.message)
