package console_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"

	"github.com/dana/dana/billing"
	"github.com/dana/dana/billing/billingtest"
	"github.com/dana/dana/billing/console"
)

// staffMember stands in for your own login.
func staffMember(r *http.Request) (string, error) {
	if session, err := r.Cookie("session"); err == nil && session.Value == "a-valid-session" {
		return "support@shop.example", nil
	}
	return "", errors.New("not signed in")
}

func Example() {
	ctx := context.Background()
	rig, err := billingtest.New(ctx, billing.Config{}) // your service has billing.Open here
	if err != nil {
		log.Fatal(err)
	}
	defer rig.Close()

	pages, err := console.New(rig.Engine, console.Config{Authorize: staffMember})
	if err != nil {
		log.Fatal(err)
	}
	mux := http.NewServeMux()
	mux.Handle("/admin/billing/", pages)

	for _, session := range []string{"a-valid-session", "a-guess"} {
		request, answer := httptest.NewRequestWithContext(ctx, http.MethodGet, "/admin/billing/", nil), httptest.NewRecorder()
		request.Header.Set("Cookie", "session="+session)
		mux.ServeHTTP(answer, request)
		fmt.Println(session, answer.Code)
	}
	// Output:
	// a-valid-session 200
	// a-guess 403
}
