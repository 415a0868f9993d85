-- A log as cbmon 0.1.0 wrote it. Every later release must open it, so it is never edited.
PRAGMA application_id = 1128426862;
PRAGMA user_version = 1;
PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE runs (
    id INTEGER PRIMARY KEY,
    started_utc TEXT NOT NULL,
    ended_utc TEXT,
    version TEXT NOT NULL,
    station TEXT,
    input TEXT NOT NULL,
    device TEXT,
    plan TEXT NOT NULL,
    sample_rate_hz REAL NOT NULL,
    fingerprint TEXT,
    origin_s REAL,
    setup TEXT NOT NULL,
    summary TEXT
);
INSERT INTO runs VALUES(1,'2026-12-20T06:52:21Z','2026-12-20T06:52:21Z','0.1.0','Old station','old.cf32',NULL,'cept',48000.0,'aa34df75a2271132027d095e548657e6',1769851800.0,'{"version":"0.1.0","input":{"kind":"recording","name":"old.cf32","format":"cf32","sample_rate_hz":48000.0,"center_hz":27190000.0,"upconverter_hz":0.0,"device":null,"gain_db":null,"agc":false,"ppm_applied":null,"start_utc":"2026-01-31T09:30:00Z","start_s":0.0,"end_s":3.3,"fingerprint":"aa34df75a2271132027d095e548657e6","provenance":["format: cf32, from the file name","rate: 48 kS/s, from --rate","centre: 27.19 MHz, from --center","start: 2026-01-31T09:30:00Z, from --recorded-at","length: 3.30 s"]},"settings":{"plan":"cept","ppm":null,"station_name":"Old station","position":null,"antenna":null,"calibration":{"version":null,"name":"Old station","latitude":null,"longitude":null,"device":null,"ppm":null,"gain_db":null,"full_scale_dbm":10.0,"uncertainty_db":1.5,"antenna":null,"antenna_height_m":null,"antenna_factor_db":3.0,"antenna_factors":null,"cable_loss_db":null,"reference":null},"flags":["--calibration","old.toml"],"description":[["Plan","Europe: the 40 channels of ECC Decision (11)03."],["Power limits","4 W FM, 4 W RMS AM, 12 W PEP SSB, as e.r.p."],["Frequency scale","Not corrected; taken as good to ±1359 Hz."],["Level scale","0 dBFS is 10 dBm at the socket, and 120 dBµV/m at the antenna."],["Decision rule","A violation is beyond its limit by more than the 95% uncertainty, with a sure mode and no overload."]]}}','{"version":"0.1.0","input":{"kind":"recording","name":"old.cf32","format":"cf32","sample_rate_hz":48000.0,"center_hz":27190000.0,"upconverter_hz":0.0,"device":null,"gain_db":null,"agc":false,"ppm_applied":null,"start_utc":"2026-01-31T09:30:00Z","start_s":0.0,"end_s":3.3,"fingerprint":"aa34df75a2271132027d095e548657e6","provenance":["format: cf32, from the file name","rate: 48 kS/s, from --rate","centre: 27.19 MHz, from --center","start: 2026-01-31T09:30:00Z, from --recorded-at","length: 3.30 s"]},"settings":{"plan":"cept","ppm":null,"station_name":"Old station","position":null,"antenna":null,"calibration":{"version":null,"name":"Old station","latitude":null,"longitude":null,"device":null,"ppm":null,"gain_db":null,"full_scale_dbm":10.0,"uncertainty_db":1.5,"antenna":null,"antenna_height_m":null,"antenna_factor_db":3.0,"antenna_factors":null,"cable_loss_db":null,"reference":null},"flags":["--calibration","old.toml"],"description":[["Plan","Europe: the 40 channels of ECC Decision (11)03."],["Power limits","4 W FM, 4 W RMS AM, 12 W PEP SSB, as e.r.p."],["Frequency scale","Not corrected; taken as good to ±1359 Hz."],["Level scale","0 dBFS is 10 dBm at the socket, and 120 dBµV/m at the antenna."],["Decision rule","A violation is beyond its limit by more than the 95% uncertainty, with a sure mode and no overload."]]},"duration_s":3.3,"observed_s":3.3,"counts":{"transmissions":1,"modes":{"fm":1},"violations":1,"suspects":0,"artefacts":0,"gaps":0},"occupancy":[{"channel":1,"label":"1","frequency_hz":26965000.0,"excluded":false,"observed_s":0.0,"occupied_s":0.0,"occupancy":null,"transmissions":0,"seconds_by_mode":{}},{"channel":2,"label":"2","frequency_hz":26975000.0,"excluded":false,"observed_s":0.0,"occupied_s":0.0,"occupancy":null,"transmissions":0,"seconds_by_mode":{}},{"channel":3,"label":"3","frequency_hz":26985000.0,"excluded":false,"observed_s":0.0,"occupied_s":0.0,"occupancy":null,"transmissions":0,"seconds_by_mode":{}},{"channel":null,"label":"3A","frequency_hz":26995000.0,"excluded":true,"observed_s":0.0,"occupied_s":0.0,"occupancy":null,"transmissions":0,"seconds_by_mode":{}},{"channel":4,"label":"4","frequency_hz":27005000.0,"excluded":false,"observed_s":0.0,"occupied_s":0.0,"occupancy":null,"transmissions":0,"seconds_by_mode":{}},{"channel":5,"label":"5","frequency_hz":27015000.0,"excluded":false,"observed_s":0.0,"occupied_s":0.0,"occupancy":null,"transmissions":0,"seconds_by_mode":{}},{"channel":6,"label":"6","frequency_hz":27025000.0,"excluded":false,"observed_s":0.0,"occupied_s":0.0,"occupancy":null,"transmissions":0,"seconds_by_mode":{}},{"channel":7,"label":"7","frequency_hz":27035000.0,"excluded":false,"observed_s":0.0,"occupied_s":0.0,"occupancy":null,"transmissions":0,"seconds_by_mode":{}},{"channel":null,"label":"7A","frequency_hz":27045000.0,"excluded":true,"observed_s":0.0,"occupied_s":0.0,"occupancy":null,"transmissions":0,"seconds_by_mode":{}},{"channel":8,"label":"8","frequency_hz":27055000.0,"excluded":false,"observed_s":0.0,"occupied_s":0.0,"occupancy":null,"transmissions":0,"seconds_by_mode":{}},{"channel":9,"label":"9","frequency_hz":27065000.0,"excluded":false,"observed_s":0.0,"occupied_s":0.0,"occupancy":null,"transmissions":0,"seconds_by_mode":{}},{"channel":10,"label":"10","frequency_hz":27075000.0,"excluded":false,"observed_s":0.0,"occupied_s":0.0,"occupancy":null,"transmissions":0,"seconds_by_mode":{}},{"channel":11,"label":"11","frequency_hz":27085000.0,"excluded":false,"observed_s":0.0,"occupied_s":0.0,"occupancy":null,"transmissions":0,"seconds_by_mode":{}},{"channel":null,"label":"11A","frequency_hz":27095000.0,"excluded":true,"observed_s":0.0,"occupied_s":0.0,"occupancy":null,"transmissions":0,"seconds_by_mode":{}},{"channel":12,"label":"12","frequency_hz":27105000.0,"excluded":false,"observed_s":0.0,"occupied_s":0.0,"occupancy":null,"transmissions":0,"seconds_by_mode":{}},{"channel":13,"label":"13","frequency_hz":27115000.0,"excluded":false,"observed_s":0.0,"occupied_s":0.0,"occupancy":null,"transmissions":0,"seconds_by_mode":{}},{"channel":14,"label":"14","frequency_hz":27125000.0,"excluded":false,"observed_s":0.0,"occupied_s":0.0,"occupancy":null,"transmissions":0,"seconds_by_mode":{}},{"channel":15,"label":"15","frequency_hz":27135000.0,"excluded":false,"observed_s":0.0,"occupied_s":0.0,"occupancy":null,"transmissions":0,"seconds_by_mode":{}},{"channel":null,"label":"15A","frequency_hz":27145000.0,"excluded":true,"observed_s":0.0,"occupied_s":0.0,"occupancy":null,"transmissions":0,"seconds_by_mode":{}},{"channel":16,"label":"16","frequency_hz":27155000.0,"excluded":false,"observed_s":0.0,"occupied_s":0.0,"occupancy":null,"transmissions":0,"seconds_by_mode":{}},{"channel":17,"label":"17","frequency_hz":27165000.0,"excluded":false,"observed_s":0.0,"occupied_s":0.0,"occupancy":null,"transmissions":0,"seconds_by_mode":{}},{"channel":18,"label":"18","frequency_hz":27175000.0,"excluded":false,"observed_s":3.3,"occupied_s":0.0,"occupancy":0.0,"transmissions":0,"seconds_by_mode":{}},{"channel":19,"label":"19","frequency_hz":27185000.0,"excluded":false,"observed_s":3.3,"occupied_s":0.0,"occupancy":0.0,"transmissions":0,"seconds_by_mode":{}},{"channel":null,"label":"19A","frequency_hz":27195000.0,"excluded":true,"observed_s":3.3,"occupied_s":1.498,"occupancy":0.4539,"transmissions":1,"seconds_by_mode":{"fm":1.498}},{"channel":20,"label":"20","frequency_hz":27205000.0,"excluded":false,"observed_s":3.3,"occupied_s":0.0,"occupancy":0.0,"transmissions":0,"seconds_by_mode":{}},{"channel":21,"label":"21","frequency_hz":27215000.0,"excluded":false,"observed_s":0.0,"occupied_s":0.0,"occupancy":null,"transmissions":0,"seconds_by_mode":{}},{"channel":22,"label":"22","frequency_hz":27225000.0,"excluded":false,"observed_s":0.0,"occupied_s":0.0,"occupancy":null,"transmissions":0,"seconds_by_mode":{}},{"channel":24,"label":"24","frequency_hz":27235000.0,"excluded":false,"observed_s":0.0,"occupied_s":0.0,"occupancy":null,"transmissions":0,"seconds_by_mode":{}},{"channel":25,"label":"25","frequency_hz":27245000.0,"excluded":false,"observed_s":0.0,"occupied_s":0.0,"occupancy":null,"transmissions":0,"seconds_by_mode":{}},{"channel":23,"label":"23","frequency_hz":27255000.0,"excluded":false,"observed_s":0.0,"occupied_s":0.0,"occupancy":null,"transmissions":0,"seconds_by_mode":{}},{"channel":26,"label":"26","frequency_hz":27265000.0,"excluded":false,"observed_s":0.0,"occupied_s":0.0,"occupancy":null,"transmissions":0,"seconds_by_mode":{}},{"channel":27,"label":"27","frequency_hz":27275000.0,"excluded":false,"observed_s":0.0,"occupied_s":0.0,"occupancy":null,"transmissions":0,"seconds_by_mode":{}},{"channel":28,"label":"28","frequency_hz":27285000.0,"excluded":false,"observed_s":0.0,"occupied_s":0.0,"occupancy":null,"transmissions":0,"seconds_by_mode":{}},{"channel":29,"label":"29","frequency_hz":27295000.0,"excluded":false,"observed_s":0.0,"occupied_s":0.0,"occupancy":null,"transmissions":0,"seconds_by_mode":{}},{"channel":30,"label":"30","frequency_hz":27305000.0,"excluded":false,"observed_s":0.0,"occupied_s":0.0,"occupancy":null,"transmissions":0,"seconds_by_mode":{}},{"channel":31,"label":"31","frequency_hz":27315000.0,"excluded":false,"observed_s":0.0,"occupied_s":0.0,"occupancy":null,"transmissions":0,"seconds_by_mode":{}},{"channel":32,"label":"32","frequency_hz":27325000.0,"excluded":false,"observed_s":0.0,"occupied_s":0.0,"occupancy":null,"transmissions":0,"seconds_by_mode":{}},{"channel":33,"label":"33","frequency_hz":27335000.0,"excluded":false,"observed_s":0.0,"occupied_s":0.0,"occupancy":null,"transmissions":0,"seconds_by_mode":{}},{"channel":34,"label":"34","frequency_hz":27345000.0,"excluded":false,"observed_s":0.0,"occupied_s":0.0,"occupancy":null,"transmissions":0,"seconds_by_mode":{}},{"channel":35,"label":"35","frequency_hz":27355000.0,"excluded":false,"observed_s":0.0,"occupied_s":0.0,"occupancy":null,"transmissions":0,"seconds_by_mode":{}},{"channel":36,"label":"36","frequency_hz":27365000.0,"excluded":false,"observed_s":0.0,"occupied_s":0.0,"occupancy":null,"transmissions":0,"seconds_by_mode":{}},{"channel":37,"label":"37","frequency_hz":27375000.0,"excluded":false,"observed_s":0.0,"occupied_s":0.0,"occupancy":null,"transmissions":0,"seconds_by_mode":{}},{"channel":38,"label":"38","frequency_hz":27385000.0,"excluded":false,"observed_s":0.0,"occupied_s":0.0,"occupancy":null,"transmissions":0,"seconds_by_mode":{}},{"channel":39,"label":"39","frequency_hz":27395000.0,"excluded":false,"observed_s":0.0,"occupied_s":0.0,"occupancy":null,"transmissions":0,"seconds_by_mode":{}},{"channel":40,"label":"40","frequency_hz":27405000.0,"excluded":false,"observed_s":0.0,"occupied_s":0.0,"occupancy":null,"transmissions":0,"seconds_by_mode":{}}],"notes":["Power was not judged: no distance is known (give --distance, --transmitter or --min-distance)."]}');
CREATE TABLE slots (
    run INTEGER NOT NULL REFERENCES runs,
    slot INTEGER NOT NULL,
    frequency_hz REAL NOT NULL,
    channel INTEGER,
    label TEXT NOT NULL,
    purpose TEXT,
    PRIMARY KEY (run, slot)
) WITHOUT ROWID;
INSERT INTO slots VALUES(1,0,26965000.0,1,'1',NULL);
INSERT INTO slots VALUES(1,1,26975000.0,2,'2',NULL);
INSERT INTO slots VALUES(1,2,26985000.0,3,'3',NULL);
INSERT INTO slots VALUES(1,3,26995000.0,NULL,'3A',NULL);
INSERT INTO slots VALUES(1,4,27005000.0,4,'4',NULL);
INSERT INTO slots VALUES(1,5,27015000.0,5,'5',NULL);
INSERT INTO slots VALUES(1,6,27025000.0,6,'6',NULL);
INSERT INTO slots VALUES(1,7,27035000.0,7,'7',NULL);
INSERT INTO slots VALUES(1,8,27045000.0,NULL,'7A',NULL);
INSERT INTO slots VALUES(1,9,27055000.0,8,'8',NULL);
INSERT INTO slots VALUES(1,10,27065000.0,9,'9','emergency');
INSERT INTO slots VALUES(1,11,27075000.0,10,'10',NULL);
INSERT INTO slots VALUES(1,12,27085000.0,11,'11',NULL);
INSERT INTO slots VALUES(1,13,27095000.0,NULL,'11A',NULL);
INSERT INTO slots VALUES(1,14,27105000.0,12,'12',NULL);
INSERT INTO slots VALUES(1,15,27115000.0,13,'13',NULL);
INSERT INTO slots VALUES(1,16,27125000.0,14,'14',NULL);
INSERT INTO slots VALUES(1,17,27135000.0,15,'15',NULL);
INSERT INTO slots VALUES(1,18,27145000.0,NULL,'15A',NULL);
INSERT INTO slots VALUES(1,19,27155000.0,16,'16',NULL);
INSERT INTO slots VALUES(1,20,27165000.0,17,'17',NULL);
INSERT INTO slots VALUES(1,21,27175000.0,18,'18',NULL);
INSERT INTO slots VALUES(1,22,27185000.0,19,'19','road');
INSERT INTO slots VALUES(1,23,27195000.0,NULL,'19A',NULL);
INSERT INTO slots VALUES(1,24,27205000.0,20,'20',NULL);
INSERT INTO slots VALUES(1,25,27215000.0,21,'21',NULL);
INSERT INTO slots VALUES(1,26,27225000.0,22,'22',NULL);
INSERT INTO slots VALUES(1,27,27235000.0,24,'24',NULL);
INSERT INTO slots VALUES(1,28,27245000.0,25,'25',NULL);
INSERT INTO slots VALUES(1,29,27255000.0,23,'23',NULL);
INSERT INTO slots VALUES(1,30,27265000.0,26,'26',NULL);
INSERT INTO slots VALUES(1,31,27275000.0,27,'27',NULL);
INSERT INTO slots VALUES(1,32,27285000.0,28,'28',NULL);
INSERT INTO slots VALUES(1,33,27295000.0,29,'29',NULL);
INSERT INTO slots VALUES(1,34,27305000.0,30,'30',NULL);
INSERT INTO slots VALUES(1,35,27315000.0,31,'31',NULL);
INSERT INTO slots VALUES(1,36,27325000.0,32,'32',NULL);
INSERT INTO slots VALUES(1,37,27335000.0,33,'33',NULL);
INSERT INTO slots VALUES(1,38,27345000.0,34,'34',NULL);
INSERT INTO slots VALUES(1,39,27355000.0,35,'35',NULL);
INSERT INTO slots VALUES(1,40,27365000.0,36,'36',NULL);
INSERT INTO slots VALUES(1,41,27375000.0,37,'37',NULL);
INSERT INTO slots VALUES(1,42,27385000.0,38,'38',NULL);
INSERT INTO slots VALUES(1,43,27395000.0,39,'39',NULL);
INSERT INTO slots VALUES(1,44,27405000.0,40,'40',NULL);
CREATE TABLE spans (
    run INTEGER NOT NULL REFERENCES runs,
    stretch INTEGER NOT NULL,
    start_s REAL NOT NULL,
    end_s REAL NOT NULL,
    low_hz REAL NOT NULL,
    high_hz REAL NOT NULL,
    tuning TEXT NOT NULL
);
INSERT INTO spans VALUES(1,1,0.0,3.2959999999999998188,27168400.0,27211600.0,'{"sample_rate_hz":48000.0,"center_hz":27190000.0,"upconverter_hz":0.0,"device":null,"gain_db":null,"agc":false,"ppm_applied":null}');
CREATE TABLE gaps (
    run INTEGER NOT NULL REFERENCES runs,
    start_s REAL NOT NULL,
    end_s REAL NOT NULL,
    cause TEXT NOT NULL
);
CREATE TABLE transmissions (
    id INTEGER PRIMARY KEY,
    run INTEGER NOT NULL REFERENCES runs,
    stretch INTEGER NOT NULL,
    number INTEGER NOT NULL,
    slot INTEGER,
    unfinished INTEGER NOT NULL,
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
    more TEXT,
    UNIQUE (run, number)
);
INSERT INTO transmissions VALUES(1,1,1,1,23,0,1.5009999999999998898,2.999000000,'2026-01-31T09:30:01.501Z',NULL,'19A',27195000.0,'fm',1.0,-40.0,-40.0,29.800000000,1544.0,NULL,1921.0,NULL,NULL,-30.0,80.0,NULL,0,'{"frequency_uncertainty_hz":8.0,"s_units":"S9+43"}');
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
INSERT INTO findings VALUES(1,'excluded_channel','violation',27195000.0,27195000.0,1368.0,'Hz','ECC Decision (11)03, decides 2','FM voice is on the excluded channel 19A (27.195 MHz), which CB stations may not use.',NULL);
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
CREATE TABLE minutes (
    run INTEGER NOT NULL REFERENCES runs,
    minute INTEGER NOT NULL,
    slot INTEGER NOT NULL,
    observed_s REAL NOT NULL,
    occupied_s REAL NOT NULL,
    noise_dbfs REAL,
    level_dbfs REAL,
    dbfs_to_dbm REAL,
    dbfs_to_dbuv_m REAL,
    PRIMARY KEY (run, minute, slot)
) WITHOUT ROWID;
INSERT INTO minutes VALUES(1,29497530,21,3.2959999999999998188,0.0,-69.90000000,-70.0,10.0,120.0);
INSERT INTO minutes VALUES(1,29497530,22,3.2959999999999998188,0.0,-70.0,-70.0,10.0,120.0);
INSERT INTO minutes VALUES(1,29497530,23,3.2959999999999998188,1.4979999999999999982,-70.0,-43.499999999999999999,10.0,120.0);
INSERT INTO minutes VALUES(1,29497530,24,3.2959999999999998188,0.0,-70.0,-70.0,10.0,120.0);
CREATE TABLE notices (
    run INTEGER NOT NULL REFERENCES runs,
    at_utc TEXT NOT NULL,
    text TEXT NOT NULL
);
CREATE TABLE clips (
    id INTEGER PRIMARY KEY,
    run INTEGER NOT NULL REFERENCES runs,
    number INTEGER NOT NULL,
    start_s REAL NOT NULL,
    end_s REAL NOT NULL,
    frequency_hz REAL NOT NULL,
    gravity INTEGER NOT NULL,
    name TEXT NOT NULL,
    bytes INTEGER NOT NULL,
    lost TEXT
);
CREATE TABLE clip_files (
    clip INTEGER NOT NULL REFERENCES clips ON DELETE CASCADE,
    path TEXT NOT NULL,
    sha256 TEXT NOT NULL,
    PRIMARY KEY (clip, path)
) WITHOUT ROWID;
CREATE INDEX runs_by_fingerprint ON runs (fingerprint);
CREATE INDEX spans_by_end ON spans (run, end_s);
CREATE INDEX spans_by_stretch ON spans (run, stretch);
CREATE INDEX gaps_by_end ON gaps (run, end_s);
CREATE INDEX transmissions_by_end ON transmissions (run, end_s);
CREATE INDEX findings_by_transmission ON findings (transmission);
CREATE INDEX artefacts_by_end ON artefacts (run, end_s);
CREATE INDEX notices_by_run ON notices (run);
CREATE INDEX clips_by_transmission ON clips (run, number);
CREATE INDEX clips_by_worth ON clips (gravity, id, bytes) WHERE lost IS NULL;
COMMIT;
