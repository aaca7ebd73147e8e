package store

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
)

// A pool needs room for requests and progress reports while every worker holds
// a connection.
const defaultPoolSize, leastPoolSize = 24, 12

// sessionSettings override whatever the database's own defaults are, where its version has them.
var sessionSettings = map[string]string{
	"jit": "off",
	// The locking relies on each statement seeing what was committed before it.
	"default_transaction_isolation": "read committed",
	// These end a session, and with it a lease or an upload that is being worked on between statements.
	"idle_in_transaction_session_timeout": "0", "idle_session_timeout": "0", "transaction_timeout": "0",
	// A machine that vanishes would otherwise keep its locks for two hours.
	"tcp_keepalives_idle": "15", "tcp_keepalives_interval": "5", "tcp_keepalives_count": "3",
}

// longestSchema lets the names of River's channels, which start with it, fit in Postgres's 63 bytes.
const longestSchema = 46

var schemePattern = regexp.MustCompile(`^\s*[\w:+]+://`)

func parseURL(url string) (*pgxpool.Config, error) {
	// pgx would take any other for a list of settings, and connect to its default server.
	if scheme := schemePattern.FindString(url); scheme != "" && scheme != "postgres://" && scheme != "postgresql://" {
		return nil, fmt.Errorf("the database URL starts with %q: write it like postgres://user:password@host:5432/database", scheme)
	}
	config, err := pgxpool.ParseConfig(url)
	if err != nil {
		return nil, fmt.Errorf("read the database URL: %w", err)
	}
	if !strings.Contains(url, "pool_max_conns") {
		config.MaxConns = defaultPoolSize
	}
	if config.MaxConns < leastPoolSize {
		return nil, fmt.Errorf("pool_max_conns is %d, and the workers could take all of those: give at least %d", config.MaxConns, leastPoolSize)
	}
	conn := config.ConnConfig
	if conn.ConnectTimeout == 0 {
		conn.ConnectTimeout = 10 * time.Second
	}
	// A pooler refuses start-up parameters that it does not know, so the rest are set afterwards.
	later := conn.RuntimeParams
	conn.RuntimeParams = map[string]string{"client_encoding": "UTF8", "application_name": "sysrisk"}
	for _, name := range []string{"application_name", "options"} {
		if value, ok := later[name]; ok {
			conn.RuntimeParams[name] = value
		}
	}
	maps.DeleteFunc(later, func(name, _ string) bool { return conn.RuntimeParams[name] != "" || name == "options" })
	conn.AfterConnect = func(ctx context.Context, session *pgconn.PgConn) error {
		return answeredWithin(ctx, conn.ConnectTimeout, func(ctx context.Context) error { return prepareSession(ctx, session, later) })
	}
	return config, nil
}

// answeredWithin limits a connection's first statements. A pooler that has no
// session left accepts the connection, and then keeps it waiting without a word.
func answeredWithin(ctx context.Context, limit time.Duration, ask func(context.Context) error) error {
	limited, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	err := ask(limited)
	if err != nil && limited.Err() != nil && ctx.Err() == nil {
		return fmt.Errorf("the connection was accepted, but not served within %s: "+
			"if it goes through a pooler, raise its pool_size above the pool_max_conns of all servers together", limit)
	}
	return err
}

// prepareSession applies the URL's settings and then ours. It narrows the search path to
// its first schema, or the tables of an installation in a later one would pass for ours.
func prepareSession(ctx context.Context, session *pgconn.PgConn, fromURL map[string]string) error {
	const set = `SELECT set_config(key, value, false) FROM json_each_text($1)`
	theirs, _ := json.Marshal(fromURL) // Strings can't fail.
	ours, _ := json.Marshal(sessionSettings)
	batch := &pgconn.Batch{}
	batch.ExecParams(set, [][]byte{theirs}, nil, nil, nil)
	batch.ExecParams(set+` WHERE current_setting(key, true) IS NOT NULL`, [][]byte{ours}, nil, nil, nil)
	batch.ExecParams(`
		SELECT name, path, set_config('search_path', coalesce(quote_ident(name), path), false)
		FROM (SELECT current_schema(), current_setting('search_path') OFFSET 0) found(name, path)`, nil, nil, nil, nil)
	results, err := session.ExecBatch(ctx, batch).ReadAll()
	if hasCode(err, undefinedObject) {
		return fmt.Errorf("%w: take it out of the database URL, which may have settings of Postgres, such as search_path for the schema, "+
			"but not those of other drivers", err)
	}
	if err != nil {
		return err
	}
	row := results[len(results)-1].Rows[0]
	switch schema := row[0]; {
	case schema == nil:
		return fmt.Errorf("the search path %s has no schema that exists and that the role may use: create one, and grant USAGE and CREATE on it", row[1])
	case len(schema) > longestSchema:
		return fmt.Errorf("the name of the schema %s is too long for the job queue: rename it to at most %d bytes", schema, longestSchema)
	}
	return nil
}

// Postgres's codes for errors that have a remedy in the set-up.
const undefinedObject, insufficientPrivilege = "42704", "42501"

func hasCode(err error, code string) bool {
	e, ok := errors.AsType[*pgconn.PgError](err)
	return ok && e.Code == code
}

// Connect opens one connection, and leaves the schema as it is.
func Connect(ctx context.Context, url string) (*pgx.Conn, error) {
	config, err := parseURL(url)
	if err != nil {
		return nil, err
	}
	if err := requireSessions(ctx, config.ConnConfig); err != nil {
		return nil, err
	}
	conn, err := pgx.ConnectConfig(ctx, config.ConnConfig)
	if err != nil {
		return nil, fmt.Errorf("connect to the database: %w", err)
	}
	return conn, nil
}

var errNoSessions = errors.New("a pooler in front of it shares sessions between clients, which would let two workers publish " +
	"one monitor and lose notifications: set pool_mode = session for this database or user, or connect to Postgres directly")

// requireSessions refuses a pooler in transaction or statement mode. It changes no
// setting, since that would stay behind for the pooler's other clients.
func requireSessions(ctx context.Context, config *pgx.ConnConfig) error {
	bare := config.Config.Copy()
	bare.AfterConnect = nil
	err := compareBackends(ctx, bare)
	if err != nil && strings.Contains(err.Error(), "unsupported startup parameter") {
		err = fmt.Errorf("%w: give each setting as a parameter of its own, such as search_path=risk, not in options or PGOPTIONS", err)
	}
	if err != nil {
		return fmt.Errorf("connect to the database: %w", err)
	}
	return nil
}

// compareBackends has two clients ask in turn which process serves them. A pooler that
// reuses the last free session gives both the same, and one that rotates gives each several.
func compareBackends(ctx context.Context, config *pgconn.Config) error {
	const clients, questions = 2, 4
	served := map[string]bool{}
	for client := range clients {
		conn, err := pgconn.ConnectConfig(ctx, config)
		if err != nil {
			return err
		}
		defer conn.Close(ctx)
		for range questions {
			backend, err := backendOf(ctx, conn, config.ConnectTimeout)
			// A pooler announces a process id of its own making.
			if err != nil || backend == fmt.Sprint(conn.PID()) {
				return err
			}
			served[backend] = true
			if len(served) != client+1 {
				return errNoSessions
			}
		}
	}
	return nil
}

func backendOf(ctx context.Context, conn *pgconn.PgConn, limit time.Duration) (backend string, err error) {
	err = answeredWithin(ctx, limit, func(ctx context.Context) error {
		results, err := conn.Exec(ctx, `SELECT pg_backend_pid()`).ReadAll()
		if err == nil {
			backend = string(results[0].Rows[0][0])
		}
		return err
	})
	return backend, err
}
