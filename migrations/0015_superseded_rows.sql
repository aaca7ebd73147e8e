-- +goose Up

-- Rows that later revisions have replaced move here from monitor_rows, as their
-- differences from what replaced them. A pack has those of 512 days.
CREATE TABLE superseded_rows (
    monitor   integer NOT NULL REFERENCES monitors ON DELETE CASCADE,
    from_date date NOT NULL,
    replaced  integer NOT NULL, -- the last revision that replaced one of them
    number    integer NOT NULL, -- counts the packs of these days
    whole     boolean NOT NULL, -- it also has the rows that stood then, and so needs no later pack
    body      bytea NOT NULL,
    PRIMARY KEY (monitor, from_date, replaced)
);
ALTER TABLE superseded_rows ALTER body SET STORAGE EXTERNAL; -- It is compressed already.

-- The replaced rows that are still in monitor_rows.
CREATE TABLE unpacked_rows (
    monitor   integer PRIMARY KEY REFERENCES monitors ON DELETE CASCADE,
    from_date date NOT NULL,
    count     integer NOT NULL,
    revision  integer NOT NULL -- the last that added to the count
) WITH (fillfactor = 50);
INSERT INTO unpacked_rows SELECT key, '1000-01-01', 1000, revision FROM monitors WHERE revision > 1;

-- With this, a read as of a past moment fetches none of the later revisions.
CREATE INDEX ON monitor_revisions (monitor, revision, published_at);

ALTER TABLE monitors
    ADD first_kept integer NOT NULL DEFAULT 1, -- a retention has given up the revisions before this
    ADD purge_at timestamptz;                  -- when what only they need is to be deleted
