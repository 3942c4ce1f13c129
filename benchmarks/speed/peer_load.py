"""A peer loads a log: `peer_load.py duckdb|pandas FILE SEPARATOR DECIMAL TIME_FORMAT ENCODING DATABASE`.

Each is told the dialect and the types, and checks nothing. pandas stores its frame only to have it verified,
and prints how long that took, to be taken off its time.
"""

import sys
import time

peer, file, separator, decimal, time_format, encoding, database = sys.argv[1:]
columns = {"time": "TIMESTAMP", "segment": "TEXT", "pressure_mpa": "DOUBLE", "temperature_c": "DOUBLE"}
is_iso = time_format.startswith("%Y-%m-%d")

if peer == "duckdb":
    import duckdb

    times = "" if is_iso else f", timestampformat = '{time_format}'"  # its own ISO parser is faster
    with duckdb.connect(database) as connection:
        connection.execute(
            f"""CREATE TABLE pressure AS FROM read_csv('{file}', auto_detect = false, header = true,
            columns = {columns}, sep = '{separator}', decimal_separator = '{decimal}'{times})"""
        )
else:
    import pandas as pd

    frame = pd.read_csv(
        file, sep=separator, decimal=decimal, encoding=encoding, header=0, names=list(columns)
    )
    frame["time"] = pd.to_datetime(frame["time"], format=time_format)
    loaded = time.perf_counter()
    import duckdb

    with duckdb.connect(database) as connection:
        connection.from_df(frame).create("pressure")
    print(time.perf_counter() - loaded)
