// Package apitest lets tests use the service as its users do: over HTTP, on a
// real Postgres. A package that uses it calls pgtest.Main from its TestMain.
package apitest

import (
	"encoding/json"
	"io"
	"net/http"
	"strings"
	"sync"
	"testing"

	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

// Client calls a server, and fails the test on what it does not expect.
type Client struct {
	TB  testing.TB
	URL string
	// Token is sent as a bearer token, if there is one.
	Token string
}

// clients has an *http.Client for each server's address.
var clients sync.Map

// clientOf keeps parallel tests apart. The end of any server closes the idle connections
// of a transport, and that can cut off a reply without a body as it is handed over.
func clientOf(address string) *http.Client {
	client, _ := clients.LoadOrStore(address, &http.Client{Transport: &http.Transport{}})
	return client.(*http.Client)
}

// Reply is a whole HTTP reply.
type Reply struct {
	Status int
	Header http.Header
	Body   string
}

// Object is decoded JSON, in which tests look at fields by their public names.
type Object map[string]any

// Number returns a field that must be a number.
func (o Object) Number(field string) float64 { return o[field].(float64) }

// Text returns a field that must be a string.
func (o Object) Text(field string) string { return o[field].(string) }

// Object returns a field that must be an object.
func (o Object) Object(field string) Object { return o[field].(map[string]any) }

// Objects returns a field that must be a list of objects.
func (o Object) Objects(field string) []Object {
	var list []Object
	for _, item := range o[field].([]any) {
		list = append(list, item.(map[string]any))
	}
	return list
}

// Try makes a request, with headers as pairs of name and value.
func (c *Client) Try(method, path, body string, headers ...string) (Reply, error) {
	request, err := http.NewRequestWithContext(c.TB.Context(), method, c.URL+path, strings.NewReader(body))
	if err != nil {
		return Reply{}, err
	}
	if c.Token != "" {
		request.Header.Set("Authorization", "Bearer "+c.Token)
	}
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	request.Host = request.Header.Get("Host")
	response, err := clientOf(c.URL).Do(request)
	if err != nil {
		return Reply{}, err
	}
	defer response.Body.Close()
	content, err := io.ReadAll(response.Body)
	return Reply{response.StatusCode, response.Header, string(content)}, err
}

// Do makes a request that must be answered, with whatever status.
func (c *Client) Do(method, path, body string, headers ...string) Reply {
	c.TB.Helper()
	reply, err := c.Try(method, path, body, headers...)
	if err != nil {
		c.TB.Fatal(err)
	}
	return reply
}

// Insist repeats a request while the server is unavailable, as it is when the database
// ends a session or a wait. The request must do no harm if it is made twice.
func (c *Client) Insist(method, path, body string) {
	c.TB.Helper()
	var reply Reply
	sharedtest.Await(func() bool {
		reply = c.Do(method, path, body)
		return reply.Status != http.StatusServiceUnavailable
	})
	if reply.Status >= http.StatusAccepted {
		c.TB.Fatalf("%s %s: %d %s", method, path, reply.Status, reply.Body)
	}
}

// Text makes a request that must succeed, and returns the body.
func (c *Client) Text(method, path, body string) string {
	c.TB.Helper()
	reply := c.Do(method, path, body)
	if reply.Status >= http.StatusMultipleChoices || reply.Status == http.StatusAccepted {
		c.TB.Fatalf("%s %s: %d %s", method, path, reply.Status, reply.Body)
	}
	return reply.Body
}

// JSON makes a request that must succeed, and decodes the body.
func (c *Client) JSON(method, path, body string) (object Object) {
	c.TB.Helper()
	if err := json.Unmarshal([]byte(c.Text(method, path, body)), &object); err != nil {
		c.TB.Fatalf("%s %s: %v", method, path, err)
	}
	return object
}

// Get returns the JSON at a path.
func (c *Client) Get(path string) Object {
	c.TB.Helper()
	return c.JSON(http.MethodGet, path, "")
}

// Rows returns the rows at a path.
func (c *Client) Rows(path string) []Object {
	c.TB.Helper()
	return c.Get(path).Objects("data")
}

// CSV returns the rows at a path as CSV.
func (c *Client) CSV(path string) string {
	c.TB.Helper()
	if strings.Contains(path, "?") {
		return c.Text(http.MethodGet, path+"&format=csv", "")
	}
	return c.Text(http.MethodGet, path+"?format=csv", "")
}

// Upload sends a file, with parameters such as "prefix=a.", and waits for monitors.
func (c *Client) Upload(file string, params ...string) Object {
	c.TB.Helper()
	return c.JSON(http.MethodPost, "/v1/observations?"+strings.Join(append(params, "wait=true"), "&"), file)
}

// Put declares a monitor and waits for it. It must end with the given status.
func (c *Client) Put(id, definition, status string) Object {
	c.TB.Helper()
	m := c.JSON(http.MethodPut, "/v1/monitors/"+id+"?wait=true", definition)
	if m["status"] != status {
		c.TB.Fatalf("monitor %s is %s, not %s: %s", id, m["status"], status, m["reason"])
	}
	return m
}

// Refused makes a request that must get a problem with the given status, whose
// detail has each of the mentions.
func (c *Client) Refused(status int, method, path, body string, mentions ...string) {
	c.TB.Helper()
	reply := c.Do(method, path, body)
	var problem struct{ Detail string }
	err := json.Unmarshal([]byte(reply.Body), &problem)
	if err != nil || reply.Status != status || reply.Header.Get("Content-Type") != "application/problem+json" {
		c.TB.Errorf("%s %s: want a problem with %d, got %d %.500s", method, path, status, reply.Status, reply.Body)
		return
	}
	for _, mention := range mentions {
		if !strings.Contains(problem.Detail, mention) {
			c.TB.Errorf("%s %s: %q does not mention %q", method, path, problem.Detail, mention)
		}
	}
}
