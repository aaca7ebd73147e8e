-- +goose Up

-- Orders uploads, definitions and whatever else sets monitors going.
CREATE SEQUENCE causes;

CREATE TABLE series (
    key            integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    id             text NOT NULL,
    folded         text COLLATE "C" NOT NULL UNIQUE, -- the id as it is matched
    frequency      text NOT NULL,
    title          text NOT NULL DEFAULT '',
    units          text NOT NULL DEFAULT '',
    transform_code smallint NOT NULL DEFAULT 0,      -- of FRED-MD and FRED-QD, or 0
    -- These describe the values as they stand now.
    first_date     date,
    last_date      date,
    count          integer NOT NULL DEFAULT 0,
    newest_vintage timestamptz,                      -- of any upload, even one that changed nothing
    last_change    bigint NOT NULL DEFAULT 0         -- the newest upload that wrote observations
) WITH (fillfactor = 50);

CREATE TABLE uploads (
    id          bigint PRIMARY KEY,
    received_at timestamptz NOT NULL DEFAULT now(),
    vintage     timestamptz NOT NULL
);

-- Rows are only ever added. The value of a date at any moment is that of its
-- last row, by vintage and then upload, up to that moment. A foreign key would
-- halve the rate of bulk loads, so writers lock the series' row instead.
CREATE TABLE observations (
    series  integer NOT NULL,
    date    date NOT NULL,
    vintage timestamptz NOT NULL,
    upload  bigint NOT NULL,
    value   double precision, -- NULL withdraws the value
    PRIMARY KEY (series, date, vintage, upload)
);

-- The dates on which an upload repeated the stored value. If an older vintage
-- arrives later and differs, these say that the value must return afterwards.
CREATE TABLE confirmations (
    series     integer NOT NULL REFERENCES series ON DELETE CASCADE,
    vintage    timestamptz NOT NULL,
    upload     bigint NOT NULL,
    first_date date NOT NULL,
    days       bytea NOT NULL, -- bit n%8 of byte n/8 stands for first_date + n
    PRIMARY KEY (series, vintage, upload)
);
