"""DDS domains that no other test on this machine is using."""

import random
import socket
from contextlib import contextmanager


@contextmanager
def free_domain():
    """Hold a domain id for a block. The lock is an abstract socket, which dies with its process."""
    for domain in random.SystemRandom().sample(range(20, 100), 80):
        with socket.socket(socket.AF_UNIX) as lock:
            try:
                lock.bind(f"\0rmpis-test-domain-{domain}")
            except OSError:
                continue
            yield domain
            return
    raise RuntimeError("every DDS domain for tests is taken")
