"""The tables of ``trials.sqlite``. Any change to them, or to the records in them, is a new format.

A trial is kept under the identity of its content, and is never deleted. An entry says that a study
asked for a trial under some labels. It is current while every source of its context is at the
version that was run last.
"""

FILE_NAME = "trials.sqlite"
FORMAT_VERSION = 1
APPLICATION_ID = int.from_bytes(b"SSHN")

#: The first column is the key.
TABLES = {
    "runs": "key, invocation, started, command, config, provenance",
    "chunks": "key, zlib_bytes",
    "assets": "key, record",
    "problems": "key, task, settings, assets",
    "trials": (
        "key, problem, run, status, message, runtime_s, prepare_s, peak_memory_mb, "
        "value, bound, metrics, trace, repeats, machine"
    ),
    "answers": "key, record",
    "contexts": "key, sources",
    "versions": "key, version",
    "entries": "key, trial, context, role, run, labels",
    "journals": "key, bytes_read",
}

#: An entry's role: a row of the results, a problem solved only for the report, the run of the
#: reference algorithm, or the same where that algorithm is exact.
ROW, SUPPORT, REFERENCE, OPTIMUM = "row", "support", "reference", "optimum"


def file_version_keys(source: str, path: str) -> tuple[str, str]:
    """Where ``versions`` has a file's hash as anything last read it, and as this source did.

    They differ once the file was edited and then read only with other keys.
    """
    return f"file {path}", f"{source} {path}"


def create_statements() -> list[str]:
    return [
        *(
            f"CREATE TABLE {table} ({columns.replace('key', 'key TEXT PRIMARY KEY', 1)})"
            for table, columns in TABLES.items()
        ),
        f"PRAGMA application_id = {APPLICATION_ID}",
        f"PRAGMA user_version = {FORMAT_VERSION}",
    ]


def upsert_statement(table: str) -> str:
    """A row that is written again keeps its place, so results stay in the order first asked for."""
    columns = TABLES[table].split(", ")
    updates = ", ".join(f"{column} = excluded.{column}" for column in columns[1:])
    places = ", ".join("?" * len(columns))
    return f"INSERT INTO {table} VALUES ({places}) ON CONFLICT (key) DO UPDATE SET {updates}"
