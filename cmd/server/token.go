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
	List   listTokensCommand  `cmd:"" help:"List the tokens, with their expiry and last use."`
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
	Name    string       `arg:"" help:"Who or what it is for. The audit trail shows this."`
	Scope   access.Scope `default:"read" enum:"read,write,admin" env:"-" help:"read, write or admin."`
	Expires string       `placeholder:"WHEN" env:"-" help:"When it ends: after a time such as 90d or 12h, or at the start of a date such as 2030-01-31, in UTC. The default is never."`
}

func (c *createTokenCommand) Run(ctx context.Context) error {
	if dir, err := c.dir(); err == nil && c.DatabaseURL == "" {
		// A token in the wrong database would leave the right one open.
		fmt.Fprintln(os.Stderr, "The token is for the service in", dir)
	}
	return c.withStore(ctx, true, func(ctx context.Context, db *store.DB) error {
		expires, err := expiry(c.Expires, db.Now())
		if err != nil {
			return err
		}
		token, err := access.CreateFor(ctx, db, access.Holder{Name: c.Name, Scope: c.Scope, ExpiresAt: expires})
		if err == nil {
			fmt.Println(token)
		}
		return err
	})
}

// expiry reads the flag --expires, and returns nil for never.
func expiry(text string, now time.Time) (*time.Time, error) {
	if text == "" {
		return nil, nil
	}
	var length duration
	at, notDate := time.Parse(time.DateOnly, text)
	if length.UnmarshalText([]byte(text)) == nil {
		at = now.Add(time.Duration(length))
	} else if notDate != nil {
		return nil, fmt.Errorf("--expires: can't read %q: write it like 90d, 12h or 2030-01-31", text)
	}
	if !at.After(now) {
		return nil, fmt.Errorf("--expires: the token would have ended at %s: give a later time", moment(&at))
	}
	return &at, nil
}

// moment writes a time for a table, with a dash for never.
func moment(at *time.Time) string {
	if at == nil {
		return "-"
	}
	return at.UTC().Format(time.RFC3339)
}

type listTokensCommand struct{ DatabaseFlags }

func (c *listTokensCommand) Run(ctx context.Context) error {
	return c.withStore(ctx, false, func(ctx context.Context, db *store.DB) error {
		tokens, err := db.Tokens(ctx)
		if err != nil {
			return err
		}
		table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
		fmt.Fprintln(table, "NAME\tSCOPE\tCREATED\tREVOKED\tEXPIRES\tLAST USED")
		for _, t := range tokens {
			fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\t%s\n",
				t.Name, t.Scope, moment(&t.CreatedAt), moment(t.RevokedAt), moment(t.ExpiresAt), moment(t.LastUsedAt))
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
