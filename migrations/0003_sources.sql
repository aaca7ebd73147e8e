-- +goose Up

CREATE TABLE sources (
    key           integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    id            text COLLATE "C" NOT NULL UNIQUE,
    provider      text NOT NULL,
    code          text NOT NULL,
    series        text NOT NULL,
    folded        text COLLATE "C" NOT NULL UNIQUE, -- two sources of one series would undo each other
    from_date     date,
    vintages      boolean NOT NULL,
    every         interval NOT NULL,
    -- A pull is owed once due_at has passed, or while requested exceeds served.
    due_at        timestamptz NOT NULL DEFAULT now(),
    requested     bigint NOT NULL DEFAULT 1,
    served        bigint NOT NULL DEFAULT 0,
    claim         bigint NOT NULL DEFAULT 0,        -- only the pull with the newest claim may commit
    failures      integer NOT NULL DEFAULT 0,       -- since the last success
    last_success  timestamptz,
    last_error    text NOT NULL DEFAULT '',
    last_error_at timestamptz,
    warnings      text[] NOT NULL DEFAULT '{}',
    -- These describe the last pull that read the whole series.
    read_at       timestamptz,
    newest_date   date,
    last_vintage  date,
    first_date    date,
    days          bytea                             -- its dates, written as in confirmations
) WITH (fillfactor = 50);

-- When each provider may next be called, by any server.
CREATE TABLE provider_turns (
    provider text PRIMARY KEY,
    next_at  timestamptz NOT NULL
);
