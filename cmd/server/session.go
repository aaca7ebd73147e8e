package main

import (
	"context"
	"fmt"
	"os"
	"strings"
	"text/tabwriter"

	"github.com/sysrisk/sysrisk/internal/access/signon"
	"github.com/sysrisk/sysrisk/internal/store"
)

type sessionCommand struct {
	List listSessionsCommand `cmd:"" help:"List who is signed in to the dashboard."`
	End  endSessionCommand   `cmd:"" help:"Sign a person out of every browser at once."`
}

type listSessionsCommand struct{ DatabaseFlags }

func (c *listSessionsCommand) Run(ctx context.Context) error {
	return c.withStore(ctx, false, func(ctx context.Context, db *store.DB) error {
		sessions, err := db.Sessions(ctx)
		if err != nil {
			return err
		}
		table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
		fmt.Fprintln(table, "NAME\tSTARTED\tEXPIRES\tGROUPS")
		for _, s := range sessions {
			fmt.Fprintf(table, "%s\t%s\t%s\t%s\n", s.Name, moment(&s.CreatedAt), moment(&s.ExpiresAt), strings.Join(s.Groups, "; "))
		}
		return table.Flush()
	})
}

type endSessionCommand struct {
	DatabaseFlags
	Name string `arg:"" help:"The person, as session list names them."`
}

func (c *endSessionCommand) Run(ctx context.Context) error {
	name := signon.NamePrefix + strings.TrimPrefix(c.Name, signon.NamePrefix)
	return c.withStore(ctx, false, func(ctx context.Context, db *store.DB) error { return db.EndSessionsOf(ctx, name) })
}
