-- Every decision on a finding. The finding itself is never changed, and the latest decision stands.
CREATE TABLE reviews (
    id INTEGER PRIMARY KEY,
    run INTEGER NOT NULL REFERENCES runs,
    number INTEGER NOT NULL, -- of the transmission
    kind TEXT NOT NULL, -- of the finding
    verdict TEXT NOT NULL, -- the finding's, when it was reviewed
    decision TEXT NOT NULL, -- confirmed or dismissed
    note TEXT NOT NULL,
    reviewer TEXT,
    at_utc TEXT NOT NULL,
    start_s REAL NOT NULL, -- these three are the transmission's, by which it is known again
    end_s REAL NOT NULL,
    frequency_hz REAL NOT NULL
);
CREATE INDEX reviews_by_finding ON reviews (run, number, kind);

CREATE VIEW standing_reviews AS SELECT * FROM reviews WHERE id =
    (SELECT max(id) FROM reviews AS same WHERE (same.run, same.number, same.kind) = (reviews.run, reviews.number, reviews.kind));

-- A recording that is analysed again replaces its transmissions. Their reviews pass to those that take their place.
CREATE TRIGGER reviews_follow_their_finding AFTER INSERT ON findings BEGIN
    UPDATE reviews SET (run, number) = (SELECT run, number FROM transmissions WHERE id = new.transmission)
    WHERE id IN (
        SELECT review.id FROM transmissions AS heard
        CROSS JOIN runs AS this ON this.id = heard.run
        CROSS JOIN runs AS earlier ON earlier.fingerprint = this.fingerprint
        CROSS JOIN reviews AS review ON review.run = earlier.id
        WHERE heard.id = new.transmission AND review.kind = new.kind
            AND (review.start_s + review.end_s) / 2 BETWEEN heard.start_s AND heard.end_s
            AND abs(review.frequency_hz - heard.frequency_hz) < 4500
            AND NOT EXISTS (SELECT 1 FROM transmissions WHERE run = review.run AND number = review.number)
    );
END;

-- The WAV files of --keep-audio.
CREATE TABLE audio (
    id INTEGER PRIMARY KEY,
    run INTEGER NOT NULL REFERENCES runs,
    number INTEGER NOT NULL, -- of its transmission
    start_s REAL NOT NULL,
    end_s REAL NOT NULL,
    frequency_hz REAL NOT NULL,
    path TEXT NOT NULL, -- from the log's folder
    bytes INTEGER NOT NULL
);
CREATE INDEX audio_by_transmission ON audio (run, number);
CREATE INDEX audio_by_end ON audio (run, end_s);

-- Their sum, which the quota asks for at every over.
CREATE TABLE audio_total (bytes INTEGER NOT NULL);
INSERT INTO audio_total VALUES (0);
CREATE TRIGGER audio_added AFTER INSERT ON audio BEGIN UPDATE audio_total SET bytes = bytes + new.bytes; END;
CREATE TRIGGER audio_removed AFTER DELETE ON audio BEGIN UPDATE audio_total SET bytes = bytes - old.bytes; END;
