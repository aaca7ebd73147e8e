-- +goose Up

CREATE TABLE monitors (
    key           integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    id            text COLLATE "C" NOT NULL UNIQUE,
    queue         text NOT NULL,
    version       integer NOT NULL DEFAULT 1, -- of the definition in force
    revision      integer NOT NULL DEFAULT 0, -- of the newest results, or 0
    epoch         integer NOT NULL DEFAULT 0, -- rises to void the update under way
    -- How the last update ended.
    status        text NOT NULL DEFAULT 'waiting',
    reason        text NOT NULL DEFAULT '',
    -- What updates that did not succeed have left for the next.
    owed_from     date,
    owed_refit    boolean NOT NULL DEFAULT false,
    progress      real,
    progress_note text NOT NULL DEFAULT ''
) WITH (fillfactor = 50);

CREATE TABLE monitor_definitions (
    monitor    integer NOT NULL REFERENCES monitors ON DELETE CASCADE,
    version    integer NOT NULL,
    created_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    kind       text NOT NULL,
    title      text NOT NULL,
    definition json NOT NULL,
    bounded    boolean NOT NULL, -- through or as_of ends the sample
    PRIMARY KEY (monitor, version)
);

-- The edges of the graph. They hold names, since an input need not exist yet.
CREATE TABLE monitor_inputs (
    monitor integer NOT NULL REFERENCES monitors ON DELETE CASCADE,
    source  text NOT NULL CHECK (source IN ('series', 'pattern', 'monitor')),
    name    text COLLATE "C" NOT NULL, -- a folded id, a LIKE pattern or a monitor's id
    PRIMARY KEY (source, name, monitor)
);
CREATE INDEX ON monitor_inputs (monitor);

-- What a monitor has yet to take in. It is current when it has no rows here.
CREATE TABLE monitor_changes (
    id         bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    monitor    integer NOT NULL REFERENCES monitors ON DELETE CASCADE,
    cause      bigint NOT NULL,
    from_date  date, -- the first input date that changed; NULL if none has so far
    refit      boolean NOT NULL DEFAULT false,
    created_at timestamptz NOT NULL DEFAULT clock_timestamp()
);
CREATE INDEX ON monitor_changes (monitor, cause);

-- One row for each publication. Rows, documents and crossings are stamped with
-- the revision that wrote them, and hold until a later one replaces them.
CREATE TABLE monitor_revisions (
    monitor          integer NOT NULL REFERENCES monitors ON DELETE CASCADE,
    revision         integer NOT NULL,
    published_at     timestamptz NOT NULL,
    version          integer NOT NULL,
    frequency        text NOT NULL,
    indicators       text[] NOT NULL,
    last_date        date NOT NULL,
    provisional_from date,
    thresholds       jsonb NOT NULL,
    warnings         text[] NOT NULL,
    PRIMARY KEY (monitor, revision)
);

-- Without a foreign key for the sake of bulk writes, like observations.
CREATE TABLE monitor_rows (
    monitor  integer NOT NULL,
    date     date NOT NULL,
    revision integer NOT NULL,
    withheld boolean NOT NULL, -- kept for the monitor's own use, and not served
    numbers  bytea             -- little-endian doubles in the order of indicators; NULL removes the date
);
CREATE UNIQUE INDEX ON monitor_rows (monitor, date, revision DESC);

-- Published results that are not rows by date, in CBOR.
CREATE TABLE monitor_documents (
    monitor  integer NOT NULL REFERENCES monitors ON DELETE CASCADE,
    version  integer NOT NULL,
    name     text NOT NULL,
    revision integer NOT NULL,
    body     bytea NOT NULL,
    PRIMARY KEY (monitor, version, name, revision)
);

CREATE TABLE monitor_crossings (
    monitor   integer NOT NULL REFERENCES monitors ON DELETE CASCADE,
    threshold text NOT NULL,
    date      date NOT NULL,
    breached  boolean NOT NULL,
    value     double precision NOT NULL,
    level     double precision NOT NULL,
    recorded  integer NOT NULL,
    retracted integer,
    PRIMARY KEY (monitor, threshold, date, recorded)
);
CREATE UNIQUE INDEX ON monitor_crossings (monitor, threshold, date) WHERE retracted IS NULL;

-- What the next update resumes from, in CBOR. Only the newest state is kept.
CREATE TABLE monitor_state (
    monitor integer NOT NULL REFERENCES monitors ON DELETE CASCADE,
    name    text NOT NULL,
    date    date NOT NULL,
    body    bytea NOT NULL,
    PRIMARY KEY (monitor, name, date)
);

-- Floating-point numbers don't compress, so trying only costs time.
ALTER TABLE monitor_state ALTER body SET STORAGE EXTERNAL;
