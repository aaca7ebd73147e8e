package api

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/danielgtaylor/huma/v2"
	"github.com/go-chi/chi/v5"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/ingest"
	"github.com/sysrisk/sysrisk/internal/store"
)

const (
	internalDetail    = "internal error: the server's log has the cause"
	unavailableDetail = "the database can't be reached: try again shortly"
	diskFullDetail    = "the database's disk is full: free some space on it or enlarge it, and send the request again"
	readOnlyDetail    = "the database is read-only: make it writable, or point the server at the primary, and send the request again"
)

var methods = []string{http.MethodGet, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete}

// statusClientGone is what logs conventionally show for a caller that hung up.
const statusClientGone = 499

var statusOfFault = map[fault.Code]int{
	fault.Invalid:  http.StatusUnprocessableEntity,
	fault.NotFound: http.StatusNotFound,
	fault.Conflict: http.StatusConflict,
	fault.Gone:     http.StatusGone,
	fault.Stale:    http.StatusPreconditionFailed,
}

// problem is the one place where errors become statuses.
func (s *server) problem(ctx context.Context, operation string, err error) error {
	if f, ok := errors.AsType[*fault.Error](err); ok {
		return newProblem(statusOfFault[f.Code], err.Error(), f.Field, f.Message)
	}
	if file, ok := errors.AsType[*ingest.Error](err); ok {
		if file.TooLarge {
			return newProblem(http.StatusRequestEntityTooLarge, err.Error(), "", "")
		}
		var place []string
		if file.Sheet != "" {
			place = append(place, "sheet "+file.Sheet)
		}
		if file.Row > 0 {
			place = append(place, fmt.Sprint("row ", file.Row))
		}
		if file.Column != "" {
			place = append(place, "column "+file.Column)
		}
		return newProblem(http.StatusUnprocessableEntity, err.Error(), strings.Join(place, ", "), file.Message)
	}
	failed := s.failure(ctx, operation, err)
	return newProblem(failed.status, failed.detail, "", "")
}

// failure logs an error that is not the caller's fault, and says what to tell them.
func (s *server) failure(ctx context.Context, operation string, err error) *refusal {
	if ctx.Err() != nil {
		return &refusal{statusClientGone, "the request was abandoned"}
	}
	s.config.Logger.Error("request failed", "operation", operation, "error", err)
	switch {
	// Postgres stops altogether if it is its log that finds the disk full.
	case store.RefusalOf(err) == store.DiskFull, store.Unavailable(err) && s.db.Refusing() == store.DiskFull:
		return &refusal{http.StatusInsufficientStorage, diskFullDetail}
	case store.RefusalOf(err) == store.ReadOnly:
		return &refusal{http.StatusServiceUnavailable, readOnlyDetail}
	case store.CutShort(err) != "":
		return &refusal{http.StatusServiceUnavailable, store.CutShort(err)}
	case store.Unavailable(err):
		return &refusal{http.StatusServiceUnavailable, unavailableDetail}
	}
	return &refusal{http.StatusInternalServerError, internalDetail}
}

func newProblem(status int, detail, location, message string) *huma.ErrorModel {
	problem := &huma.ErrorModel{Status: status, Title: http.StatusText(status), Detail: detail}
	if location != "" {
		problem.Errors = []*huma.ErrorDetail{{Location: location, Message: message}}
	}
	return problem
}

// writeProblem serves the errors that arise outside any operation.
func writeProblem(w http.ResponseWriter, status int, detail string) {
	w.Header().Set("Content-Type", problemType)
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(newProblem(status, detail, "", "")) // Only a vanished caller can make this fail.
}

func methodNotAllowed(router chi.Router) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var allowed []string
		for _, method := range methods {
			if router.Match(chi.NewRouteContext(), method, routedPath(r)) {
				allowed = append(allowed, method)
			}
		}
		w.Header().Set("Allow", strings.Join(allowed, ", "))
		writeProblem(w, http.StatusMethodNotAllowed, "this route does not take "+r.Method+": use "+strings.Join(allowed, " or "))
	}
}

// explainValidation puts the causes of huma's own refusals into their detail,
// which is all that many clients show.
func explainValidation(ctx huma.Context, _ string, body any) (any, error) {
	problem, ok := body.(*huma.ErrorModel)
	if !ok || problem.Detail != "validation failed" {
		return body, nil
	}
	causes := make([]string, len(problem.Errors))
	for i, e := range problem.Errors {
		if e.Message == "unknown query parameter" {
			e.Message = unknownParameter(queryParameters(ctx.Operation()))
		}
		causes[i] = e.Location + ": " + e.Message
	}
	problem.Detail = strings.Join(causes, "; ")
	return problem, nil
}

func queryParameters(op *huma.Operation) (names []string) {
	for _, p := range op.Parameters {
		if p.In == "query" {
			names = append(names, p.Name)
		}
	}
	return names
}

func unknownParameter(known []string) string {
	if len(known) == 0 {
		return "there is no such parameter: this route takes none"
	}
	return "there is no such parameter: this route takes " + strings.Join(known, ", ")
}
