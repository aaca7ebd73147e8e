// Package provider reads series from FRED and, through SDMX, from the ECB, BIS,
// Eurostat, OECD and IMF. It has no addresses of its own: a provider that is
// given none is switched off.
package provider

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"time"
	"unicode"

	"github.com/sysrisk/sysrisk/internal/ingest"
	"github.com/sysrisk/sysrisk/internal/ingest/dating"
	"github.com/sysrisk/sysrisk/internal/series"
)

// The providers.
const (
	FRED     = "fred"
	ECB      = "ecb"
	BIS      = "bis"
	Eurostat = "eurostat"
	OECD     = "oecd"
	IMF      = "imf"
)

// All lists the providers.
var All = []string{FRED, ECB, BIS, Eurostat, OECD, IMF}

// Config is the operator's part of a pull.
type Config struct {
	// FREDAPI is used with FREDKey, and FREDCSV without.
	FREDAPI, FREDCSV string
	FREDKey          string
	// These are the base addresses of the providers of SDMX.
	ECB, BIS, Eurostat, OECD, IMF string
	// UserAgent is by default Go's own, which FRED's download is reported to serve.
	UserAgent string
	// Silence is how long a provider may send nothing. Zero is the default.
	Silence time.Duration
	// Gap is the least time between two requests to a provider, and the unit of
	// the pauses before retries.
	Gap time.Duration
}

// Turns spaces out the requests of all servers.
type Turns interface {
	// TakeTurn returns how long to wait. A wait beyond patience takes no turn.
	TakeTurn(ctx context.Context, provider string, gap, patience time.Duration) (time.Duration, error)
	// HoldTurns gives out no turn for a while.
	HoldTurns(ctx context.Context, provider string, pause time.Duration) error
}

// Client calls the providers.
type Client struct {
	config  Config
	turns   Turns
	http    *http.Client
	hearing *hearing
}

// New checks the addresses, and calls none of them.
func New(config Config, turns Turns) (*Client, error) {
	addresses := map[string]string{fredAPIFlag: config.FREDAPI, fredCSVFlag: config.FREDCSV}
	for _, s := range services {
		addresses[s.flag] = s.base(config)
	}
	for name, address := range addresses {
		u, err := url.Parse(address)
		if address != "" && (err != nil || (u.Scheme != "http" && u.Scheme != "https") || u.Host == "" || strings.ContainsAny(address, "?#")) {
			return nil, fmt.Errorf("%s is not a base address: write it like https://host or https://host/path, or as off", name)
		}
	}
	config.FREDKey = strings.TrimSpace(config.FREDKey)
	config.Silence = cmp.Or(config.Silence, defaultSilence)
	config.UserAgent = strings.TrimSpace(config.UserAgent)
	if strings.ContainsFunc(config.UserAgent, unicode.IsControl) {
		return nil, errors.New("--user-agent has a line break or another control character: write it on one line")
	}
	// Whoever closes the idle connections of the shared transport could cut off a reply without a body.
	client := &http.Client{Transport: http.DefaultTransport.(*http.Transport).Clone(), Timeout: requestLimit, CheckRedirect: stayOnHost}
	return &Client{config, turns, client, newHearing()}, nil
}

const (
	fredAPIFlag = "--fred-api-url"
	fredCSVFlag = "--fred-csv-url"
)

// Request names the data to fetch.
type Request struct {
	Provider, Code string
	// From is the first date wanted, or series.MinDate.
	From series.Date
	// Vintages asks for those from SinceVintage on.
	Vintages     bool
	SinceVintage series.Date
	// IfChangedSince, unless zero, allows ErrNoNews in place of the data.
	IfChangedSince time.Time
	// WaitingSince, unless zero, is when the request joined the queue. If the provider
	// has fallen silent since, it fails at once and does not wait as long again.
	WaitingSince time.Time
}

// Data is a provider's account of a series, dated by the first days of periods.
type Data struct {
	Title, Units string
	// Current has at least one value.
	Current series.Series
	// Sent is how the provider dates the series.
	Sent dating.Sent
	// Vintages hold what changed on each day, in order.
	Vintages []Vintage
	// Rolling says that values which drop off the start are not thereby deleted.
	Rolling bool
}

// Vintage is the values published on one day. NaN is a deletion.
type Vintage struct {
	Day series.Date
	series.Series
}

// ErrNoNews says that a series has not changed.
var ErrNoNews = errors.New("no news")

var errEmpty = errors.New("the reply has no values: check the source's code and from")

// Error is why a fetch failed. Its text never has the key.
type Error struct {
	Message string
	// RetryAfter is how long the provider asked to be left alone.
	RetryAfter time.Duration
	// Untried says that the provider was not asked, as it left another request unanswered.
	Untried bool
}

func (e *Error) Error() string { return e.Message }

// HasVintages reports whether a provider's vintages can be fetched.
func (c *Client) HasVintages(provider string) bool { return provider == FRED && c.config.FREDKey != "" }

// Fetch returns a series, ErrNoNews or an *Error.
func (c *Client) Fetch(ctx context.Context, r Request) (*Data, error) {
	data, err := c.fetch(ctx, r)
	if errors.Is(err, ErrNoNews) {
		return nil, ErrNoNews
	}
	if err == nil {
		data.Title = c.fitToShow(data.Title)
		data.Units = c.fitToShow(data.Units)
		data.Current = data.Current.Between(data.Current.Frequency.Start(r.From), series.MaxDate)
		if data.Current.Len() > 0 {
			return data, nil
		}
		err = errEmpty
	}
	// The cause is not wrapped, as it may hold the key.
	failure := &Error{Message: c.fitToShow(strings.ToUpper(r.Provider) + ": " + err.Error())}
	if refused, ok := errors.AsType[*refusal](err); ok {
		failure.RetryAfter = refused.retryAfter
	}
	if silence, ok := errors.AsType[*silenceError](err); ok {
		failure.Untried = silence.untried
	}
	return nil, failure
}

func (c *Client) fetch(ctx context.Context, r Request) (*Data, error) {
	s, isSDMX := services[r.Provider]
	switch {
	case c.hearing.fellSilentAfter(r.Provider, r.WaitingSince):
		return nil, &silenceError{waited: c.config.Silence, untried: true}
	case isSDMX:
		return c.sdmx(ctx, s, r)
	case c.config.FREDKey != "":
		return c.fredAPI(ctx, r)
	case r.Vintages:
		return nil, errors.New("vintages need a key: start the server with SYSRISK_FRED_API_KEY")
	}
	return c.fredCSV(ctx, r)
}

// fitToShow makes text from outside short, printable and free of the key.
func (c *Client) fitToShow(text string) string {
	if key := c.config.FREDKey; key != "" {
		text = strings.NewReplacer(key, "[key]", url.QueryEscape(key), "[key]").Replace(text)
	}
	words := strings.FieldsFunc(strings.ToValidUTF8(text, "?"), func(r rune) bool { return r <= ' ' })
	return fmt.Sprintf("%.500s", strings.Join(words, " "))
}

// readCSV reads a reply that must hold one series and nothing doubtful.
func readCSV(body []byte, options ingest.Options) (id string, data *Data, err error) {
	options.Separator = "comma"
	options.Decimal = "point"
	file, err := ingest.Read(body, "", options)
	switch {
	case err != nil:
		return "", nil, fmt.Errorf("the reply could not be read: %w", err)
	case len(file.Warnings) > 0:
		return "", nil, fmt.Errorf("the reply could not be read in full: %s", file.Warnings[0])
	case len(file.Series) != 1:
		return "", nil, fmt.Errorf("the reply has %d series in place of one", len(file.Series))
	}
	s := &file.Series[0]
	dates, err := s.Periods()
	return s.ID, &Data{Title: s.Title, Units: s.Units, Sent: s.Sent, Current: series.Series{Frequency: s.Frequency, Dates: dates, Values: s.Values}}, err
}

// splitHeader returns the first line of a CSV reply, and whether any other follows.
func splitHeader(body []byte) (header string, hasRows bool) {
	header, rest, _ := strings.Cut(strings.TrimPrefix(string(body), "\ufeff"), "\n")
	return strings.TrimSpace(header), strings.TrimSpace(rest) != ""
}
