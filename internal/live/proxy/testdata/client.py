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

host, port, url = sys.argv[1:]
transport = TFramedTransport(TSocket(host, int(port)))
transport.open()
proxy = Proxy.Client(TBinaryProtocol(transport))
try:
    proxy.authenticate(os.environ.get("HITCURVE_TOKEN", ""))
    for _ in range(2):
        page = proxy.getPage(url, None)
        print("hit" if page.hit else "miss", page.body.decode())
    print(proxy.getStatistics().fetches, "fetch")
except ttypes.Failure as failure:
    sys.exit(failure.message)
