-- Which set sent each over, and where the receiver was.

ALTER TABLE transmissions ADD transmitter_id INTEGER;
ALTER TABLE transmissions ADD latitude REAL;
ALTER TABLE transmissions ADD longitude REAL;
CREATE INDEX transmissions_by_transmitter ON transmissions (transmitter_id) WHERE transmitter_id IS NOT NULL;

ALTER TABLE runs ADD power_rule TEXT; -- JSON: the plan's limits on power

-- Overs that share one are consistent with one set.
CREATE TABLE transmitters (
    id INTEGER PRIMARY KEY,
    name TEXT,
    merged_into INTEGER, -- the transmitter that has its overs now
    has_twin INTEGER NOT NULL DEFAULT 0, -- 1 if the user split it
    edits TEXT NOT NULL DEFAULT '', -- the user's merges and splits, a line each
    newest INTEGER -- its latest row in transmissions
);
CREATE INDEX transmitters_by_newest ON transmitters (newest);

CREATE TABLE marks (
    transmission INTEGER PRIMARY KEY REFERENCES transmissions ON DELETE CASCADE,
    channel_hz REAL NOT NULL,
    offset_hz REAL NOT NULL, -- from the channel, with no correction, scaled to 27.185 MHz
    sigma_hz REAL NOT NULL,
    receiver_hz REAL NOT NULL, -- the part of offset_hz that is the receiver's error and drift
    marks TEXT NOT NULL -- JSON: the key-up, tone, hum and beep
);

-- About one a second within each transmission of 1.5 s or more, with the noise taken out.
CREATE TABLE levels (
    run INTEGER NOT NULL REFERENCES runs,
    number INTEGER NOT NULL, -- of its transmission
    at_s REAL NOT NULL,
    level_dbfs REAL NOT NULL,
    PRIMARY KEY (run, number, at_s)
) WITHOUT ROWID;
CREATE TRIGGER levels_go_with_their_transmission AFTER DELETE ON transmissions WHEN NOT old.unfinished BEGIN
    DELETE FROM levels WHERE run = old.run AND number = old.number;
END;

-- The receiver's route.
CREATE TABLE fixes (
    run INTEGER NOT NULL REFERENCES runs,
    at_s REAL NOT NULL,
    latitude REAL NOT NULL,
    longitude REAL NOT NULL,
    joined INTEGER NOT NULL, -- 1 if it came straight from the fix before
    PRIMARY KEY (run, at_s)
) WITHOUT ROWID;

-- Earlier runs stood where their station file said.
INSERT INTO fixes
SELECT id, ends.at_s, setup ->> '$.settings.position[0]', setup ->> '$.settings.position[1]', ends.at_s > 0
FROM runs, (SELECT 0 AS at_s UNION SELECT 1e10) AS ends
WHERE CASE WHEN json_valid(setup) THEN setup ->> '$.settings.position[1]' END IS NOT NULL;
