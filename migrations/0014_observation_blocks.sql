-- +goose Up

-- Postgres spends about 90 bytes on a row and its index entry, so versions are
-- stored many to a row. The four arrays run side by side, and NaN is a withdrawal.
-- A foreign key would halve the rate of bulk loads, so writers lock the series' row instead.

-- The last version of each date, by vintage and then upload. A block has the dates
-- from its from_date until that of the next, in order, and at least 20 unless it is
-- the only one. If they all have one vintage and upload, it has those once.
CREATE TABLE newest_observations (
    series    integer NOT NULL,
    from_date date NOT NULL,
    dates     date[] NOT NULL,
    vintages  timestamptz[] NOT NULL,
    uploads   bigint[] NOT NULL,
    numbers   double precision[] NOT NULL,
    PRIMARY KEY (series, from_date)
);

-- All other versions, in no order. A block grows until it has 32, and then never changes.
CREATE TABLE superseded_observations (
    id         bigint GENERATED ALWAYS AS IDENTITY,
    series     integer NOT NULL,
    first_date date NOT NULL,
    last_date  date NOT NULL,
    dates      date[] NOT NULL,
    vintages   timestamptz[] NOT NULL,
    uploads    bigint[] NOT NULL,
    numbers    double precision[] NOT NULL,
    PRIMARY KEY (series, last_date, id)
);
CREATE UNIQUE INDEX ON superseded_observations (series) WHERE cardinality(dates) < 32;

-- One series at a time, so that nothing large is sorted.
-- +goose StatementBegin
DO $$
DECLARE
    one integer := (SELECT min(series) FROM observations);
BEGIN
    WHILE one IS NOT NULL LOOP
        WITH versions AS MATERIALIZED (
            SELECT date, vintage, upload, coalesce(value, 'NaN') AS number,
                lead(date) OVER (ORDER BY date, vintage, upload) IS DISTINCT FROM date AS newest
            FROM observations WHERE series = one
        ), superseded AS (
            INSERT INTO superseded_observations (series, first_date, last_date, dates, vintages, uploads, numbers)
            SELECT one, min(date), max(date), array_agg(date ORDER BY n), array_agg(vintage ORDER BY n),
                array_agg(upload ORDER BY n), array_agg(number ORDER BY n)
            FROM (SELECT *, row_number() OVER (ORDER BY date) - 1 AS n FROM versions WHERE NOT newest) numbered
            GROUP BY n / 32 ORDER BY n / 32
        )
        INSERT INTO newest_observations
        SELECT one, CASE block WHEN 0 THEN least(min(date), '1000-01-01') ELSE min(date) END, array_agg(date ORDER BY date),
            CASE WHEN min(vintage) = max(vintage) AND min(upload) = max(upload) THEN ARRAY[min(vintage)] ELSE array_agg(vintage ORDER BY date) END,
            CASE WHEN min(vintage) = max(vintage) AND min(upload) = max(upload) THEN ARRAY[min(upload)] ELSE array_agg(upload ORDER BY date) END,
            array_agg(number ORDER BY date)
        FROM (
            SELECT *, least((row_number() OVER (ORDER BY date) - 1) / 20, greatest(count(*) OVER () / 20 - 1, 0)) AS block
            FROM versions WHERE newest) numbered
        GROUP BY block ORDER BY block;
        one := (SELECT min(series) FROM observations WHERE series > one);
    END LOOP;
END $$;
-- +goose StatementEnd

DROP TABLE observations;
ANALYZE newest_observations, superseded_observations;

-- Every version as a row. The value of a date at any moment is that of its last
-- row, by vintage and then upload, up to that moment. NULL withdraws the value.
CREATE VIEW observations AS
SELECT series, date, coalesce(vintage, vintages[1]) AS vintage, coalesce(upload, uploads[1]) AS upload, nullif(number, 'NaN') AS value
FROM (
    SELECT series, dates, vintages, uploads, numbers FROM newest_observations
    UNION ALL
    SELECT series, dates, vintages, uploads, numbers FROM superseded_observations
) blocks, unnest(dates, vintages, uploads, numbers) AS version(date, vintage, upload, number);
