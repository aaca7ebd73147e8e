-- +goose Up

-- The briefings that are mailed on a schedule.
CREATE TABLE briefings (
    id              text PRIMARY KEY,
    definition      json NOT NULL,
    schedule        text NOT NULL,        -- its days, time and zone, to tell when they change
    due_at          timestamptz NOT NULL, -- the oldest due time that no mail has served
    next_at         timestamptz NOT NULL, -- of the next attempt
    attempts        integer NOT NULL DEFAULT 0,
    message_id      uuid NOT NULL DEFAULT gen_random_uuid(), -- the same in each attempt
    covered_through timestamptz,          -- the next mail tells of the changes since
    tried_at        timestamptz,
    sent_at         timestamptz,
    failed          boolean NOT NULL DEFAULT false,
    last_error      text NOT NULL DEFAULT ''
);
