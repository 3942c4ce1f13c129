-- Format 2: who may use the web service, and the reports issued through it. Times are UTC.

CREATE TABLE tokens (
    name VARCHAR NOT NULL,
    role VARCHAR NOT NULL,
    sha256 VARCHAR NOT NULL,  -- of the secret, which is never stored
    created TIMESTAMP NOT NULL,
    revoked TIMESTAMP
);

CREATE TABLE issued_reports (
    report_id INTEGER NOT NULL,
    kind VARCHAR NOT NULL,
    title VARCHAR NOT NULL,
    subject VARCHAR NOT NULL,
    lang VARCHAR NOT NULL,
    date DATE NOT NULL,
    number VARCHAR,
    pages INTEGER NOT NULL,
    sha256 VARCHAR NOT NULL,
    issued TIMESTAMP NOT NULL,
    issued_by VARCHAR NOT NULL,
    pdf BLOB NOT NULL
);
