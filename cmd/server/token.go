package main

import (
	"context"
	"fmt"
	"os"
	"os/user"
	"text/tabwriter"
	"time"

	"github.com/sysrisk/sysrisk/internal/access"
	"github.com/sysrisk/sysrisk/internal/store"
)

type tokenCommand struct {
	Create createTokenCommand `cmd:"" help:"Make a token and print it, this once. From then on every request needs one."`
	List   listTokensCommand  `cmd:"" help:"List the tokens."`
	Revoke revokeTokenCommand `cmd:"" help:"End a token at once."`
}

// withStore runs a task on the migrated database, in the name of the user at the terminal.
func (f *DatabaseFlags) withStore(ctx context.Context, create bool, task func(context.Context, *store.DB) error) error {
	actor := store.Actor{Name: "(command line)"}
	if u, err := user.Current(); err == nil {
		actor.Name = "(command line: " + u.Username + ")"
	}
	return f.withDatabase(ctx, create, func(url string) error {
		db, err := store.Open(ctx, url)
		if err != nil {
			return err
		}
		defer db.Close()
		return task(store.WithActor(ctx, actor), db)
	})
}

type createTokenCommand struct {
	DatabaseFlags
	Name  string       `arg:"" help:"Who or what it is for. The audit trail shows this."`
	Scope access.Scope `default:"read" enum:"read,write,admin" env:"-" help:"read, write or admin."`
}

func (c *createTokenCommand) Run(ctx context.Context) error {
	if dir, err := c.dir(); err == nil && c.DatabaseURL == "" {
		// A token in the wrong database would leave the right one open.
		fmt.Fprintln(os.Stderr, "The token is for the service in", dir)
	}
	return c.withStore(ctx, true, func(ctx context.Context, db *store.DB) error {
		token, err := access.Create(ctx, db, c.Name, c.Scope)
		if err == nil {
			fmt.Println(token)
		}
		return err
	})
}

type listTokensCommand struct{ DatabaseFlags }

func (c *listTokensCommand) Run(ctx context.Context) error {
	return c.withStore(ctx, false, func(ctx context.Context, db *store.DB) error {
		tokens, err := db.Tokens(ctx)
		if err != nil {
			return err
		}
		table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
		fmt.Fprintln(table, "NAME\tSCOPE\tCREATED\tREVOKED")
		for _, t := range tokens {
			revoked := "-"
			if t.RevokedAt != nil {
				revoked = t.RevokedAt.UTC().Format(time.RFC3339)
			}
			fmt.Fprintf(table, "%s\t%s\t%s\t%s\n", t.Name, t.Scope, t.CreatedAt.UTC().Format(time.RFC3339), revoked)
		}
		return table.Flush()
	})
}

type revokeTokenCommand struct {
	DatabaseFlags
	Name string `arg:""`
}

func (c *revokeTokenCommand) Run(ctx context.Context) error {
	return c.withStore(ctx, false, func(ctx context.Context, db *store.DB) error { return db.RevokeToken(ctx, c.Name) })
}
