"""How captures are read without ilinkcert: python peers.py dpkt CAPTURE, or python peers.py sbe CAPTURE SCHEMA

The second needs an environment of its own, since the `sbe` package has the name of one of our folders.
"""

import struct
import sys

import dpkt


def headers_only(capture):
    with open(capture, "rb") as file:
        return sum(1 for _, data in dpkt.pcap.Reader(file) if dpkt.ethernet.Ethernet(data))


def with_sbe(capture, schema_path):
    import sbe

    with open(schema_path, encoding="utf-8") as file:
        schema = sbe.Schema.parse(file)
    decoded = 0
    with open(capture, "rb") as file:
        for _, data in dpkt.pcap.Reader(file):
            payload = dpkt.ethernet.Ethernet(data).data.data.data
            while payload:
                (length,) = struct.unpack_from("<H", payload)
                decoded += bool(schema.decode(payload[4:length]))
                payload = payload[length:]
    return decoded


if __name__ == "__main__":
    print({"dpkt": headers_only, "sbe": with_sbe}[sys.argv[1]](*sys.argv[2:]))
