package api

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"regexp"
	"strings"
	"time"

	"github.com/go-chi/chi/v5"

	"github.com/sysrisk/sysrisk/internal/access"
	"github.com/sysrisk/sysrisk/internal/access/signon"
	"github.com/sysrisk/sysrisk/internal/store"
)

// These routes serve the page alone, so the OpenAPI document leaves them out.
const (
	startPath   = "/sign-on/start"
	sessionPath = "/sign-on/session"
)

// attemptLimit is how long a person may take at the provider.
const attemptLimit = 15 * time.Minute

// mostAttempts lets several tabs sign in at once, without their cookies overfilling a proxy's headers.
const mostAttempts = 4

func isSignOnPath(path string) bool {
	return path == startPath || path == signon.CallbackPath || path == sessionPath
}

func (s *server) offersSignOn() bool { return s.config.SignOn != nil && s.config.SignOn.ClientID != "" }

func (s *server) signOnRoutes(router chi.Router) {
	router = router.With(func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Cache-Control", "no-store")
			w.Header().Set("Referrer-Policy", "no-referrer")
			next.ServeHTTP(w, r)
		})
	})
	router.Get(sessionPath, s.describeSession)
	if s.offersSignOn() {
		router.Get(startPath, s.startSignIn)
		router.Get(signon.CallbackPath, s.finishSignIn)
		router.Delete(sessionPath, s.signOut)
	}
}

// viewPattern allows only a fragment, so that no link can lead on to another site.
var viewPattern = regexp.MustCompile(`^#[!-~]*$`)

// longestView keeps attemptCookie within the 4 kB that browsers store.
const longestView = 2500

func (s *server) startSignIn(w http.ResponseWriter, r *http.Request) {
	view := r.URL.Query().Get("view")
	address, attempt, err := s.config.SignOn.Start(r.Context(), s.cookies.get(r, signedOutCookie) != "")
	if err != nil {
		s.backToPage(w, r, view, err)
		return
	}
	pending := strings.Join([]string{attempt.State, attempt.Nonce, attempt.Verifier, safeView(view)}, " ")
	s.cookies.keepNewest(w, r, attemptCookie, mostAttempts-1)
	s.cookies.set(w, attemptCookie+attempt.State, pending, attemptLimit)
	http.Redirect(w, r, address, http.StatusSeeOther)
}

func safeView(view string) string {
	if len(view) <= longestView && viewPattern.MatchString(view) {
		return view
	}
	return "#/"
}

func (s *server) finishSignIn(w http.ResponseWriter, r *http.Request) {
	var attempt signon.Attempt
	var view string
	cookie := attemptCookie + r.URL.Query().Get("state")
	_, err := fmt.Sscan(s.cookies.get(r, cookie), &attempt.State, &attempt.Nonce, &attempt.Verifier, &view)
	if err != nil || !attempt.Owns(r.URL.Query()) {
		s.backToPage(w, r, "", errors.New("that sign-in took too long, or was not started here: try again, with cookies allowed"))
		return
	}
	s.cookies.remove(w, cookie)
	s.backToPage(w, r, view, s.startSession(w, r, attempt))
}

func (s *server) startSession(w http.ResponseWriter, r *http.Request, attempt signon.Attempt) error {
	provider := s.config.SignOn
	person, err := provider.Finish(r.Context(), attempt, r.URL.Query())
	if err != nil {
		return err
	}
	r = actingAs(r, person.Name)
	session := store.Session{Name: person.Name, Issuer: provider.Issuer, Groups: person.Groups}
	if err := s.db.EndOutdatedSessions(r.Context(), session); err != nil {
		return s.problem(r.Context(), "sign-in", err)
	}
	if person.Unwelcome != "" {
		s.cookies.set(w, signedOutCookie, "yes", 0) // They may have another account.
		return errors.New(person.Unwelcome)
	}
	detail := fmt.Sprintf("%s, as subject %s in %s", provider.ScopeOf(person.Groups), person.Subject, strings.Join(person.Groups, "; "))
	secret, err := s.config.Keyring.StartSession(r.Context(), session, provider.SessionLength, detail)
	if err != nil {
		return s.problem(r.Context(), "sign-in", err)
	}
	s.cookies.set(w, sessionCookie, secret, 0)
	s.cookies.remove(w, signedOutCookie)
	s.cookies.remove(w, refusalCookie)
	return nil
}

// backToPage ends a sign-in, with the cause if it failed.
func (s *server) backToPage(w http.ResponseWriter, r *http.Request, view string, failure error) {
	if failure != nil {
		s.config.Logger.Warn("a sign-in failed", "address", addressOf(r), "error", failure)
		s.cookies.set(w, refusalCookie, fmt.Sprintf("%.600s", failure), time.Minute)
	}
	http.Redirect(w, r, s.config.SignOn.PublicURL+"/"+safeView(view), http.StatusSeeOther)
}

type sessionReply struct {
	// Start is where a sign-in begins, if one is offered. It is at the public
	// URL, since the cookie must be set for the host that the provider leads back to.
	Start   string       `json:"start,omitempty"`
	Name    string       `json:"name,omitempty"`
	Scope   access.Scope `json:"scope,omitempty"`
	Refusal string       `json:"refusal,omitempty"`
}

func (s *server) describeSession(w http.ResponseWriter, r *http.Request) {
	var reply sessionReply
	if s.offersSignOn() {
		session, refused := s.currentSession(r)
		if refused != nil {
			refused.write(w)
			return
		}
		reply.Start = s.config.SignOn.PublicURL + startPath
		if session != nil {
			logNoteOf(r).caller = session.Name
			reply.Name = strings.TrimPrefix(session.Name, signon.NamePrefix)
			reply.Scope = s.config.SignOn.ScopeOf(session.Groups)
		}
		reply.Refusal = s.cookies.get(r, refusalCookie)
		if reply.Refusal != "" {
			s.cookies.remove(w, refusalCookie)
		}
	}
	w.Header().Set("Content-Type", jsonType)
	_ = json.NewEncoder(w).Encode(reply) // Only a vanished caller can make this fail.
}

func (s *server) currentSession(r *http.Request) (*store.Session, *refusal) {
	tokens, err := s.config.Keyring.Current(r.Context())
	if err != nil {
		return nil, s.failure(r.Context(), "read the tokens", err)
	}
	return s.sessionOf(r, tokens)
}

func (s *server) signOut(w http.ResponseWriter, r *http.Request) {
	if !isFromPage(r) {
		writeProblem(w, http.StatusForbidden, "only the dashboard can sign out: use its button")
		return
	}
	// The browser forgets the session even if the database can't.
	s.cookies.remove(w, sessionCookie)
	s.cookies.set(w, signedOutCookie, "yes", 0)
	session, refused := s.currentSession(r)
	if session != nil {
		if err := s.config.Keyring.EndSession(actingAs(r, session.Name).Context(), session); err != nil {
			refused = s.failure(r.Context(), "sign-out", err)
		}
	}
	if refused != nil {
		refused.write(w)
		return
	}
	w.WriteHeader(http.StatusNoContent)
}
