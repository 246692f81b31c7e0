"""A real Dask cluster for tests and benchmarks, on loopback only and without dashboards."""

from contextlib import contextmanager


@contextmanager
def two_workers():
    """Yield a client of two worker processes, with a thread each."""
    from distributed import Client, LocalCluster

    quiet = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    quiet["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0", "dashboard": False}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **quiet) as cluster,
        Client(cluster) as client,
    ):
        yield client
