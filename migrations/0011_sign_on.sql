-- +goose Up

ALTER TABLE tokens ADD expires_at timestamptz, ADD last_used_at timestamptz;

-- People who have signed in to the page. Signing out removes the row, and the
-- audit trail keeps the history.
CREATE TABLE sessions (
    hash       bytea PRIMARY KEY, -- SHA-256 of the cookie's secret
    name       text COLLATE "C" NOT NULL,
    issuer     text NOT NULL,
    groups     text[] NOT NULL, -- those that gave a scope at the sign-in
    created_at timestamptz NOT NULL,
    expires_at timestamptz NOT NULL
);
