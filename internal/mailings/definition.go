package mailings

import (
	"slices"
	"strings"
	"time"
	_ "time/tzdata" // A container or Windows may have no zones of its own.

	"github.com/sysrisk/sysrisk/internal/briefing"
	"github.com/sysrisk/sysrisk/internal/fault"
)

// Mailing says which briefing is sent, when, and to whom. It is stored as JSON.
type Mailing struct {
	Title       string            `json:"title,omitempty" maxLength:"300" doc:"Of the briefing and of the mail."`
	Monitors    []string          `json:"monitors,omitempty" maxItems:"200" uniqueItems:"true" doc:"Ids, in the order of the document. The default is all that there are at the time."`
	Days        []string          `json:"days" minItems:"1" uniqueItems:"true" nullable:"false" enum:"mon,tue,wed,thu,fri,sat,sun"`
	Time        string            `json:"time" example:"07:30" doc:"Of day, on the 24-hour clock."`
	TimeZone    string            `json:"time_zone" example:"Europe/Berlin" doc:"A name from the IANA database, or UTC."`
	Channel     string            `json:"channel" doc:"One of the type email. GET /v1/channels lists them."`
	Attachments []briefing.Format `json:"attachments,omitzero" uniqueItems:"true" enum:"pdf,html,xlsx" doc:"The default is pdf. With an empty list the mail has only the summary."`
}

// schedule is a time of day in a zone, on some days of the week.
type schedule struct {
	days  []string
	clock time.Time
	zone  *time.Location
}

func (m Mailing) schedule() (schedule, error) {
	clock, err := time.Parse("15:04", m.Time)
	if err != nil {
		return schedule{}, fault.Invalidf("time", "%q is not a time of day: write it like 07:30 or 16:00", m.Time)
	}
	// Servers could differ in what these two stand for.
	zone, err := time.LoadLocation(m.TimeZone)
	if err != nil || m.TimeZone == "" || m.TimeZone == "Local" {
		return schedule{}, fault.Invalidf("time_zone", "%q is not a time zone: write it like Europe/Berlin, America/New_York or UTC", m.TimeZone)
	}
	s := schedule{m.Days, clock, zone}
	if s.next(time.Now()).IsZero() {
		return s, fault.Invalidf("days", "name some of mon, tue, wed, thu, fri, sat and sun")
	}
	return s, nil
}

// next returns the first due time after a moment. A day has one, even if its clocks
// skip that time or repeat it.
func (s schedule) next(after time.Time) time.Time {
	year, month, day := after.In(s.zone).Date()
	for ahead := range 8 {
		weekday := time.Date(year, month, day+ahead, 0, 0, 0, 0, time.UTC).Weekday()
		due := time.Date(year, month, day+ahead, s.clock.Hour(), s.clock.Minute(), 0, 0, s.zone)
		if due.After(after) && slices.Contains(s.days, strings.ToLower(weekday.String()[:3])) {
			return due.UTC()
		}
	}
	return time.Time{}
}
