package api

import (
	"context"
	"fmt"
	"net/http"
	"reflect"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"github.com/sysrisk/sysrisk/api/internal/param"
	"github.com/sysrisk/sysrisk/api/internal/shape"
	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/ingest"
	"github.com/sysrisk/sysrisk/internal/intake"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

func (s *server) uploadRoutes() {
	upload := operation(http.MethodPost, "/v1/observations", "Series", "upload", "Store the values in a file, all or nothing")
	upload.MaxBodyBytes = ingest.MaxBytes
	upload.BodyReadTimeout = 10 * time.Minute
	route(s, upload, s.upload)
	// Documented only now, or huma would check every file against it.
	s.api.OpenAPI().Paths[upload.Path].Post.RequestBody.Content[jsonType] = &huma.MediaType{
		Schema: s.api.OpenAPI().Components.Schemas.Schema(reflect.TypeFor[tableOf[jsonObservation]](), true, ""),
	}
	route(s, operation(http.MethodDelete, "/v1/series/{id}/observations", "Series", "withdraw", "Withdraw values, as a new vintage"), s.withdraw)
}

type jsonObservation struct {
	Series  string   `json:"series"`
	Date    string   `json:"date"`
	Value   *float64 `json:"value" doc:"null says nothing, like an empty cell, unless the record has a vintage. Then it withdraws."`
	Vintage string   `json:"vintage,omitempty" doc:"When the value became known. Give it in all records or in none."`
}

type receipt struct {
	Upload int64 `json:"upload,omitempty" doc:"Its number, by which it can be reverted. A dry run has none."`
	shape.Counts
	Series    []string         `json:"series" nullable:"false" doc:"Ids of the series concerned."`
	Warnings  []string         `json:"warnings" nullable:"false"`
	DryRun    bool             `json:"dry_run"`
	Vintage   time.Time        `json:"vintage" doc:"The upload's, or the last of those in the file."`
	Vintages  int              `json:"vintages,omitempty" doc:"How many vintages the file gave, if it gave any."`
	Details   []seriesReceipt  `json:"details" nullable:"false"`
	Monitors  []monitorReceipt `json:"monitors" nullable:"false" doc:"The monitors that depend on these series."`
	Crossings []causedCrossing `json:"crossings,omitzero" required:"false" nullable:"false" doc:"Those that the change had recorded or retracted, by date. Only a reply that has waited has this."`
	Reading   *ingest.Reading  `json:"reading,omitempty" doc:"How the file was read."`
}

type seriesReceipt struct {
	ID        string           `json:"id"`
	Frequency series.Frequency `json:"frequency"`
	shape.Dating
	Created   bool        `json:"created"`
	FirstDate series.Date `json:"first_date" format:"date"`
	LastDate  series.Date `json:"last_date" format:"date"`
	shape.Counts
}

type monitorReceipt struct {
	ID     string       `json:"id"`
	Status store.Status `json:"status"`
	Reason string       `json:"reason"`
}

type receiptReply struct {
	Status int
	Body   receipt
}

type uploadRequest struct {
	ingest.Options
	param.Change
	Overwrite   bool   `query:"overwrite" doc:"Store the file even if it says that it is of another security, measure or sheet than the stored series."`
	ContentType string `header:"Content-Type"`
	RawBody     []byte
}

func (s *server) upload(ctx context.Context, in *uploadRequest) (*receiptReply, error) {
	options, err := in.Intake()
	if err != nil {
		return nil, err
	}
	in.HasVintage = !options.Vintage.IsZero()
	options.Overwrite = in.Overwrite
	file, err := ingest.Read(in.RawBody, in.ContentType, in.Options)
	if err != nil {
		return nil, err
	}
	done, err := s.intake.Upload(ctx, file.Series, options)
	if err != nil {
		return nil, err
	}
	done.Warnings = append(file.Warnings, done.Warnings...)
	reply := s.receipt(ctx, in.Change, done)
	reply.Body.Reading = &file.Reading
	return reply, nil
}

type withdrawRequest struct {
	param.SeriesID
	Date string `query:"date" doc:"The one date or period to withdraw, in place of from and to."`
	param.Dates
	param.Change
}

func (s *server) withdraw(ctx context.Context, in *withdrawRequest) (*receiptReply, error) {
	if (in.Date == "") == (in.Dates == param.Dates{}) {
		return nil, fault.Invalidf("date", "say what to withdraw: give either date, or from, to or both")
	}
	if in.Date != "" {
		if _, err := monitor.ParseMoment("date", in.Date); err != nil {
			return nil, err
		}
		in.From = in.Date
		in.To = in.Date
	}
	span, err := in.Span()
	if err != nil {
		return nil, err
	}
	options, err := in.Intake()
	if err != nil {
		return nil, err
	}
	done, err := s.intake.Withdraw(ctx, in.ID, span, options)
	if err != nil {
		return nil, err
	}
	return s.receipt(ctx, in.Change, done), nil
}

func countsOf(c store.Counts) shape.Counts {
	return shape.Counts{Inserted: c.Inserted, Revised: c.Revised, Unchanged: c.Unchanged, Withdrawn: c.Withdrawn, Projections: c.Projections}
}

func (s *server) receipt(ctx context.Context, p param.Change, done *intake.Receipt) *receiptReply {
	status := s.await(ctx, p.Waiting, done.Ticket, http.StatusOK)
	r := receipt{
		Counts: countsOf(done.Total), DryRun: p.DryRun, Vintage: done.Vintage.UTC(), Vintages: done.Vintages, Warnings: listOf(done.Warnings),
		Upload: done.Upload, Series: []string{}, Details: []seriesReceipt{}, Monitors: []monitorReceipt{},
	}
	for _, one := range done.Series {
		info := one.Series
		r.Series = append(r.Series, info.ID)
		r.Details = append(r.Details, seriesReceipt{
			ID: info.ID, Frequency: info.Frequency, Dating: datingOf(info),
			Created: one.Created, FirstDate: one.First, LastDate: one.Last, Counts: countsOf(one.Counts),
		})
	}
	affected, err := s.engine.Affected(ctx, done.Ticket)
	if err != nil {
		r.Warnings = append(r.Warnings, "the change is stored, but the standing of the monitors could not be read")
	}
	for _, m := range affected {
		r.Monitors = append(r.Monitors, monitorReceipt{m.ID, m.Status(), m.StatusReason()})
		if m.Status() == store.Failed {
			r.Warnings = append(r.Warnings, fmt.Sprintf("monitor %q failed: %s", m.ID, m.Reason))
		}
		if m.Paused {
			r.Warnings = append(r.Warnings, fmt.Sprintf("monitor %q is paused, and will take this in when it is resumed", m.ID))
		}
	}
	if p.Wait && !p.DryRun && status == http.StatusOK {
		s.addCrossings(ctx, &r, done.Ticket)
	}
	return &receiptReply{status, r}
}
