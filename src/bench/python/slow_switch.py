"""The test bed's Ethernet switch for slow links: slow_switch.py HOSTS MBIT MILLISECONDS

Makes the tap devices host0, host1 and so on, and passes each frame to the host whose number ends
the frame's hardware address. A frame arrives after the delay, and no faster than its addressee's
link allows; a rate of 0 is no limit. The kernel limits what each host sends.
"""

import contextlib
import fcntl
import heapq
import itertools
import os
import select
import struct
import sys
import time

TUNSETIFF = 0x400454CA
TAP_WITHOUT_HEADER = 0x1002
LARGEST_FRAME = 65536
UNICAST_PREFIX = bytes([2, 0, 0, 0, 0])
# A port drops what would have to queue for longer than this, so that TCP slows down.
LONGEST_QUEUE_SECONDS = 0.2


def open_tap(name: str) -> int:
    tap = os.open("/dev/net/tun", os.O_RDWR | os.O_NONBLOCK)
    fcntl.ioctl(tap, TUNSETIFF, struct.pack("16sH22x", name.encode(), TAP_WITHOUT_HEADER))
    return tap


def main() -> None:
    taps = [open_tap(f"host{host}") for host in range(int(sys.argv[1]))]
    mbit = float(sys.argv[2])
    seconds_per_byte = 8e-6 / mbit if mbit else 0.0
    delay = float(sys.argv[3]) / 1000
    port_free = [0.0] * len(taps)
    on_the_way: list[tuple[float, int, int, bytes]] = []
    arrivals = itertools.count()

    while True:
        wait = max(0.0, on_the_way[0][0] - time.monotonic()) if on_the_way else None
        ready = select.select(taps, [], [], wait)[0]
        now = time.monotonic()
        for tap in ready:
            try:
                frame = os.read(tap, LARGEST_FRAME)
            except OSError:
                continue  # The device is being moved to its host.
            host = frame[5]
            if frame[:5] != UNICAST_PREFIX or host >= len(taps):
                continue
            start = max(now, port_free[host])
            if start - now < LONGEST_QUEUE_SECONDS:
                port_free[host] = start + len(frame) * seconds_per_byte
                heapq.heappush(on_the_way, (start + delay, next(arrivals), host, frame))
        while on_the_way and on_the_way[0][0] <= now:
            _, _, host, frame = heapq.heappop(on_the_way)
            with contextlib.suppress(OSError):  # The host's device is not up yet.
                os.write(taps[host], frame)


if __name__ == "__main__":
    main()
