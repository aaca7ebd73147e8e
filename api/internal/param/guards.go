package param

import (
	"slices"
	"strings"

	"github.com/danielgtaylor/huma/v2"
)

// Trial asks for a dry run of a change that has no vintage of its own.
type Trial struct {
	DryRun bool `query:"dry_run" doc:"Say what would happen, and change nothing."`
}

// Resolve implements huma.Resolver.
func (*Trial) Resolve(ctx huma.Context) []error { return refuseEmpty(ctx, "dry_run", "expect") }

// refuseEmpty keeps a script's unset variable from switching a safeguard off.
func refuseEmpty(ctx huma.Context, names ...string) (errs []error) {
	for _, name := range names {
		if slices.Contains(strings.Split(ctx.URL().RawQuery, "&"), name+"=") {
			errs = append(errs, &huma.ErrorDetail{Location: "query." + name, Message: "it is empty: give a value, or leave it out"})
		}
	}
	return errs
}

// Preconditions make a PUT depend on the definition that is in force.
type Preconditions struct {
	IfMatch     string `header:"If-Match" doc:"Replaces only the definition that this ETag came with, or with * any. Otherwise the status is 412."`
	IfNoneMatch string `header:"If-None-Match" doc:"With *, only creates. Otherwise the status is 412."`
}

// Resolve implements huma.Resolver. It joins the lines of a repeated header, and
// refuses an empty one, which would otherwise be no condition at all.
func (p *Preconditions) Resolve(ctx huma.Context) (errs []error) {
	fields := map[string]*string{"If-Match": &p.IfMatch, "If-None-Match": &p.IfNoneMatch}
	ctx.EachHeader(func(name, value string) {
		switch field := fields[name]; {
		case field == nil || value != "" && *field == value:
		case value == "":
			errs = append(errs, &huma.ErrorDetail{Location: "header." + name, Message: "it is empty: give an ETag, or leave it out"})
		default:
			*field += "," + value
		}
	})
	return errs
}
