package param

import (
	"net/url"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"github.com/sysrisk/sysrisk/internal/fault"
)

// Address is the path and query of the request.
type Address struct{ URI string }

// Resolve implements huma.Resolver.
func (p *Address) Resolve(ctx huma.Context) []error {
	address := ctx.URL()
	p.URI = address.RequestURI()
	return nil
}

// QueryOf returns the parameters of a request's address.
func QueryOf(address string) (url.Values, error) {
	_, raw, _ := strings.Cut(address, "?")
	// A semicolon separates the numbers of a list, and ParseQuery refuses a bare one.
	values, err := url.ParseQuery(strings.ReplaceAll(raw, ";", "%3B"))
	if err != nil {
		return nil, fault.Invalidf("", "the query can't be read: %v", err)
	}
	return values, nil
}
