package store

import (
	"context"
	"fmt"
	"log/slog"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"
	"github.com/riverqueue/river/rivermigrate"

	"github.com/sysrisk/sysrisk/migrations"
)

// VersionTable records the migrations that have been applied.
const VersionTable = "schema_versions"

type waitNoticeKey struct{}

// WithWaitNotice has notice called, on another goroutine, if work on the schema under ctx takes long.
func WithWaitNotice(ctx context.Context, notice func(what string)) context.Context {
	return context.WithValue(ctx, waitNoticeKey{}, notice)
}

const silentWait = 5 * time.Second

// noticeIfSlow says what is going on, unless the timer is stopped soon.
func noticeIfSlow(ctx context.Context, what string) *time.Timer {
	return time.AfterFunc(silentWait, func() {
		if notice, ok := ctx.Value(waitNoticeKey{}).(func(string)); ok {
			notice(what)
		}
	})
}

// LockSchema holds off migrations, and so starting servers, until UnlockSchema
// or until conn closes.
func LockSchema(ctx context.Context, conn *pgx.Conn) error {
	defer noticeIfSlow(ctx, "waiting for another program to finish a migration, a restore or the start of a backup").Stop()
	if err := awaitLock(ctx, conn, migrationLock, 0); err != nil {
		return fmt.Errorf("lock the schema: %w", err)
	}
	return nil
}

// UnlockSchema undoes LockSchema.
func UnlockSchema(ctx context.Context, conn *pgx.Conn) error {
	_, err := conn.Exec(ctx, `SELECT pg_advisory_unlock(`+ownClass("$1")+`, 0)`, migrationLock)
	return err
}

// migrate applies the service's migrations and River's, one server at a time.
func migrate(ctx context.Context, config *pgxpool.Config) error {
	lock, err := pgx.ConnectConfig(ctx, config.ConnConfig)
	if err != nil {
		return fmt.Errorf("connect to the database: %w", err)
	}
	defer lock.Close(context.WithoutCancel(ctx))
	if err := LockSchema(ctx, lock); err != nil {
		return err
	}

	defer noticeIfSlow(ctx, "still migrating the database. That also waits for a backup, or any other long transaction, on its tables").Stop()
	// A migration may have to read all that is stored, however long the role allows a statement.
	config.AfterConnect = func(ctx context.Context, conn *pgx.Conn) error {
		_, err := conn.Exec(ctx, `SET statement_timeout = 0`)
		return err
	}
	pool, err := pgxpool.NewWithConfig(ctx, config)
	if err != nil {
		return err
	}
	defer pool.Close()
	db := stdlib.OpenDBFromPool(pool)
	defer db.Close()
	provider, err := goose.NewProvider(goose.DialectPostgres, db, migrations.Files, goose.WithTableName(VersionTable))
	if err != nil {
		return fmt.Errorf("read the migrations: %w", err)
	}
	stored, known, err := provider.GetVersions(ctx)
	if err != nil {
		return fmt.Errorf("read the schema's version: %w", err)
	}
	if stored > known {
		return fmt.Errorf("the database has schema %d, and this program knows up to %d: run a newer release", stored, known)
	}
	if _, err := provider.Up(ctx); err != nil {
		return fmt.Errorf("migrate the database: %w", err)
	}

	queue, err := rivermigrate.New(riverpgxv5.New(pool), &rivermigrate.Config{Logger: slog.New(slog.DiscardHandler)})
	if err == nil {
		_, err = queue.Migrate(ctx, rivermigrate.DirectionUp, nil)
	}
	if err != nil {
		return fmt.Errorf("migrate the job queue: %w", err)
	}
	return nil
}
