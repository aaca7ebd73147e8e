-- +goose Up

-- A revoked token stays, so that the service never falls open again and the
-- audit trail's names keep their meaning.
CREATE TABLE tokens (
    name       text COLLATE "C" PRIMARY KEY,
    scope      text NOT NULL CHECK (scope IN ('read', 'write', 'admin')),
    hash       bytea NOT NULL UNIQUE, -- SHA-256 of the token
    created_at timestamptz NOT NULL DEFAULT now(),
    revoked_at timestamptz
);

-- Rows are only ever added, each in the transaction of what it records.
CREATE TABLE audit (
    id      bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    at      timestamptz NOT NULL DEFAULT clock_timestamp(),
    actor   text NOT NULL,
    address text NOT NULL,
    action  text NOT NULL,
    target  text NOT NULL,
    detail  text NOT NULL
);

ALTER TABLE uploads ADD actor text NOT NULL DEFAULT '';
ALTER TABLE monitor_definitions ADD actor text NOT NULL DEFAULT '';
