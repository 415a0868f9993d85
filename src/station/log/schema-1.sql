-- Times that end in _s count from the start of a run's input. Add runs.origin_s for Unix time.

CREATE TABLE runs (
    id INTEGER PRIMARY KEY,
    started_utc TEXT NOT NULL,
    ended_utc TEXT, -- null while it runs, and if it was killed
    version TEXT NOT NULL,
    station TEXT,
    input TEXT NOT NULL,
    device TEXT,
    plan TEXT NOT NULL,
    sample_rate_hz REAL NOT NULL,
    fingerprint TEXT, -- of a recording, so that it is known again
    origin_s REAL, -- null if the input has no clock
    setup TEXT NOT NULL, -- JSON: the input, the settings and the calibration
    summary TEXT -- JSON
);
CREATE INDEX runs_by_fingerprint ON runs (fingerprint);

-- The channels of a run's plan, and the places between them that are excluded.
CREATE TABLE slots (
    run INTEGER NOT NULL REFERENCES runs,
    slot INTEGER NOT NULL,
    frequency_hz REAL NOT NULL,
    channel INTEGER,
    label TEXT NOT NULL,
    purpose TEXT,
    PRIMARY KEY (run, slot)
) WITHOUT ROWID;

-- Time that was observed. A run's stretches are numbered: each gap, retune or seek begins a new one.
CREATE TABLE spans (
    run INTEGER NOT NULL REFERENCES runs,
    stretch INTEGER NOT NULL,
    start_s REAL NOT NULL,
    end_s REAL NOT NULL,
    low_hz REAL NOT NULL,
    high_hz REAL NOT NULL,
    tuning TEXT NOT NULL -- JSON: rate, centre and gain
);
CREATE INDEX spans_by_end ON spans (run, end_s);
CREATE INDEX spans_by_stretch ON spans (run, stretch);

CREATE TABLE gaps (
    run INTEGER NOT NULL REFERENCES runs,
    start_s REAL NOT NULL,
    end_s REAL NOT NULL,
    cause TEXT NOT NULL
);
CREATE INDEX gaps_by_end ON gaps (run, end_s);

CREATE TABLE transmissions (
    id INTEGER PRIMARY KEY,
    run INTEGER NOT NULL REFERENCES runs,
    stretch INTEGER NOT NULL,
    number INTEGER NOT NULL, -- the "id" that was printed
    slot INTEGER,
    unfinished INTEGER NOT NULL, -- 1 if it was still going on when last written
    start_s REAL,
    end_s REAL,
    start_utc TEXT,
    channel INTEGER,
    label TEXT,
    frequency_hz REAL,
    mode TEXT,
    confidence REAL,
    power_dbfs REAL,
    pep_dbfs REAL,
    snr_db REAL,
    deviation_hz REAL,
    am_depth REAL,
    bandwidth_hz REAL,
    ctcss_hz REAL,
    dcs TEXT,
    power_dbm REAL,
    field_dbuv_m REAL,
    erp_w REAL,
    overload INTEGER,
    more TEXT, -- JSON: the fields that have no column
    UNIQUE (run, number)
);
CREATE INDEX transmissions_by_end ON transmissions (run, end_s);

CREATE TABLE findings (
    transmission INTEGER NOT NULL REFERENCES transmissions ON DELETE CASCADE,
    kind TEXT,
    verdict TEXT,
    measured REAL,
    "limit" REAL,
    uncertainty REAL,
    unit TEXT,
    rule TEXT,
    message TEXT,
    more TEXT
);
CREATE INDEX findings_by_transmission ON findings (transmission);

CREATE TABLE artefacts (
    run INTEGER NOT NULL REFERENCES runs,
    stretch INTEGER NOT NULL,
    cause TEXT,
    start_s REAL,
    end_s REAL,
    frequency_hz REAL,
    power_dbfs REAL,
    source_hz REAL,
    more TEXT
);
CREATE INDEX artefacts_by_end ON artefacts (run, end_s);

-- A row for each slot and minute that was observed. Levels are in 10 kHz.
CREATE TABLE minutes (
    run INTEGER NOT NULL REFERENCES runs,
    minute INTEGER NOT NULL, -- Unix time / 60; with no clock, from the start of the input
    slot INTEGER NOT NULL,
    observed_s REAL NOT NULL,
    occupied_s REAL NOT NULL,
    noise_dbfs REAL,
    level_dbfs REAL, -- mean power, signals and noise together
    dbfs_to_dbm REAL, -- what to add to a level, if the station was calibrated
    dbfs_to_dbuv_m REAL,
    PRIMARY KEY (run, minute, slot)
) WITHOUT ROWID;

-- What the user was told.
CREATE TABLE notices (
    run INTEGER NOT NULL REFERENCES runs,
    at_utc TEXT NOT NULL,
    text TEXT NOT NULL
);
CREATE INDEX notices_by_run ON notices (run);

CREATE TABLE clips (
    id INTEGER PRIMARY KEY,
    run INTEGER NOT NULL REFERENCES runs,
    number INTEGER NOT NULL, -- of its transmission
    start_s REAL NOT NULL,
    end_s REAL NOT NULL,
    frequency_hz REAL NOT NULL,
    gravity INTEGER NOT NULL, -- 0 lawful, 1 suspect, 2 violation
    name TEXT NOT NULL, -- its path from the log's folder, less the extension
    bytes INTEGER NOT NULL,
    lost TEXT -- null while it is kept; else when and why it went
);
CREATE INDEX clips_by_transmission ON clips (run, number);
CREATE INDEX clips_by_worth ON clips (gravity, id, bytes) WHERE lost IS NULL;

CREATE TABLE clip_files (
    clip INTEGER NOT NULL REFERENCES clips ON DELETE CASCADE,
    path TEXT NOT NULL,
    sha256 TEXT NOT NULL,
    PRIMARY KEY (clip, path)
) WITHOUT ROWID;
