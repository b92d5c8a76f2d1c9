package panel

import (
	"crypto/sha256"
	"crypto/subtle"
	"fmt"
	"io"
	"mime"
	"net/http"
	"net/netip"
	"net/url"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"stoker/internal/service/command"
)

// access says who may make changes.
type access string

const (
	open      access = "open"
	withToken access = "token"
	readOnly  access = "read-only"
)

const (
	contentPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
		"base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
	howToEnable = "the panel is read-only; to allow changes, set token_file under [panel] in the site file, or " + defaultTokenEnv + ", and restart"

	// noteInterval keeps a flood of refusals from wearing out the disk.
	noteInterval = time.Second
)

// guard decides which requests are heard.
type guard struct {
	access     access
	digest     [sha256.Size]byte // of the token, so that comparing hides its length too
	hosts      []string
	origins    http.CrossOriginProtection
	dispatcher Dispatcher

	mu      sync.Mutex
	noted   time.Time
	unnoted int
}

// newGuard takes harmless for a simulated furnace that only this machine can reach.
func newGuard(s Settings, token string, harmless bool, dispatcher Dispatcher) *guard {
	g := &guard{access: readOnly, digest: sha256.Sum256([]byte(token)), dispatcher: dispatcher}
	if token != "" {
		g.access = withToken
	} else if harmless {
		g.access = open
	}
	g.hosts = append([]string{"localhost", hostName(s.Listen)}, s.Hosts...)
	if name, err := os.Hostname(); err == nil {
		g.hosts = append(g.hosts, name, name+".local")
	}
	return g
}

func hostName(address string) string {
	return strings.TrimSuffix((&url.URL{Host: address}).Hostname(), ".")
}

// knows refuses a name that another site may have pointed at this machine. An IP address cannot be rebound.
func (g *guard) knows(host string) bool {
	name := hostName(host)
	_, err := netip.ParseAddr(name)
	return err == nil || slices.ContainsFunc(g.hosts, func(known string) bool { return strings.EqualFold(known, name) })
}

// site keeps other sites from reading, framing or scripting the panel.
func (g *guard) site(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		h := w.Header()
		h.Set("Content-Security-Policy", contentPolicy)
		h.Set("X-Frame-Options", "DENY")
		h.Set("X-Content-Type-Options", "nosniff")
		h.Set("Cross-Origin-Resource-Policy", "same-origin")
		h.Set("Referrer-Policy", "same-origin")
		h.Set("Cache-Control", "no-store")
		if !g.knows(r.Host) {
			http.Error(w, "the panel does not know this host name; use its IP address, or add the name to hosts under [panel] in the site file",
				http.StatusMisdirectedRequest)
			return
		}
		next.ServeHTTP(w, r)
	})
}

// change hands the body of a request that may make changes to carryOut.
func (g *guard) change(carryOut func(command.Origin, []byte) command.Reply) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		from := command.Origin{Source: "panel", Peer: r.RemoteAddr}
		if status, refusal := g.admit(r); refusal != "" {
			g.note(from, r.Pattern, refusal)
			if status == http.StatusUnauthorized {
				w.Header().Set("WWW-Authenticate", "Bearer")
			}
			WriteJSON(w, status, replyOf(refusal))
			return
		}
		body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, command.MaxSize))
		if err != nil {
			refusal := fmt.Sprintf("the request must arrive whole, in at most %d bytes", command.MaxSize)
			g.note(from, r.Pattern, refusal)
			WriteJSON(w, http.StatusBadRequest, replyOf(refusal))
			return
		}
		reply, status := carryOut(from, body), http.StatusOK
		if !reply.Accepted {
			status = http.StatusUnprocessableEntity
		}
		_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(responseTimeout)) // a slow cycle has used it up
		WriteJSON(w, status, reply)
	})
}

func replyOf(refusal string) command.Reply {
	return command.Reply{Schema: schema, Accepted: refusal == "", Reason: refusal}
}

func (g *guard) admit(r *http.Request) (status int, refusal string) {
	kind, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type"))
	token, _ := strings.CutPrefix(r.Header.Get("Authorization"), "Bearer ")
	digest := sha256.Sum256([]byte(token))
	switch {
	case g.origins.Check(r) != nil:
		return http.StatusForbidden, "the request comes from another site"
	case g.access == readOnly:
		return http.StatusForbidden, howToEnable
	case g.access == withToken && subtle.ConstantTimeCompare(digest[:], g.digest[:]) != 1:
		return http.StatusUnauthorized, "the token is missing or wrong"
	case kind != "application/json":
		return http.StatusUnsupportedMediaType, "the content type must be application/json"
	}
	return http.StatusOK, ""
}

// note audits a refusal, or counts it for the next entry if they come thick and fast.
func (g *guard) note(from command.Origin, what, refusal string) {
	g.mu.Lock()
	if time.Since(g.noted) < noteInterval {
		g.unnoted++
		g.mu.Unlock()
		return
	}
	if g.unnoted > 0 {
		what += fmt.Sprintf(", after %d refused requests that are not listed", g.unnoted)
	}
	g.noted, g.unnoted = time.Now(), 0
	g.mu.Unlock()
	g.dispatcher.Note(from, what, refusal)
}
