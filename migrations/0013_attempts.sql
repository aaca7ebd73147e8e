-- +goose Up

-- A row is written while a worker is at a monitor's task, unless that is over in a moment,
-- and removed when it has finished. So one that the next worker finds was left by a server that died.
CREATE TABLE monitor_attempts (
    monitor  integer NOT NULL REFERENCES monitors ON DELETE CASCADE,
    task     text NOT NULL CHECK (task IN ('update', 'estimation', 'replay')),
    server   text NOT NULL,              -- the process that is at it, or empty for none
    began_at timestamptz NOT NULL,       -- by the clock of that process
    short    boolean NOT NULL,           -- most of the free memory has gone since then
    strikes  integer NOT NULL DEFAULT 0, -- the deaths of servers that it may have caused, in a row
    PRIMARY KEY (monitor, task)
);
