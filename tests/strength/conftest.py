import datetime as dt

import pytest

START = dt.datetime(2024, 1, 1)


@pytest.fixture
def log(load):
    """log(hours, pressures, sensor="A", temperature_c=[...]) loads readings of S1, timed from 2024-01-01."""

    def load_log(hours, pressures, **more):
        columns = {"segment": "S1", "pressure_mpa": pressures} | more
        rows = [
            {"time": START + dt.timedelta(hours=float(hour))}
            | {name: value if isinstance(value, str) else value[row] for name, value in columns.items()}
            for row, hour in enumerate(hours)
        ]
        return load("pressure", rows)

    return load_log
