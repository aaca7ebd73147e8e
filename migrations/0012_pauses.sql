-- +goose Up

-- A paused monitor adds its changes to what it owes. Its status stays 'paused'
-- after this is unset, until an update has taken that in.
ALTER TABLE monitors ADD paused boolean NOT NULL DEFAULT false;
