// The shop, on lib/pq or on the MySQL driver, whichever DATABASE_URL names.
package main

import (
	"bufio"
	"bytes"
	"crypto/rand"
	"crypto/sha256"
	"database/sql"
	"encoding/json"
	"fmt"
	"log"
	"net"
	"net/http"
	"net/url"
	"os"
	"regexp"
	"strings"
	"sync"
	"time"

	_ "github.com/go-sql-driver/mysql"
	_ "github.com/lib/pq"
)

type object = map[string]any

var (
	bug     = os.Getenv("BUG")
	isMySQL = strings.HasPrefix(os.Getenv("DATABASE_URL"), "mysql")
	db      *sql.DB
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func unless(planted, right, wrong string) string {
	if bug == planted {
		return wrong
	}
	return right
}

func q(text string) string {
	if !isMySQL {
		return text
	}
	text = strings.Replace(text, "pg_sleep(0.05)", "(SELECT sleep(0.05)) AS pause", 1)
	return regexp.MustCompile(`\$\d`).ReplaceAllString(text, "?")
}

func random(size int) []byte {
	data := make([]byte, size)
	must(rand.Read(data))
	return data
}

func uuid() string {
	b := random(16)
	return fmt.Sprintf("%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:])
}

func hashed(password any, salt string) string {
	return fmt.Sprintf("%s$%x", salt, sha256.Sum256([]byte(fmt.Sprint(salt, password))))
}

// Runs one command on a new connection, and returns the strings of its reply.
func redis(args ...string) []string {
	address := must(url.Parse(os.Getenv("REDIS_URL")))
	password, _ := address.User.Password()
	connection := must(net.Dial("tcp", address.Host))
	defer connection.Close()
	for _, command := range [][]string{{"AUTH", password}, args, {"QUIT"}} {
		fmt.Fprintf(connection, "*%d\r\n", len(command))
		for _, arg := range command {
			fmt.Fprintf(connection, "$%d\r\n%s\r\n", len(arg), arg)
		}
	}
	values := []string{}
	for lines := bufio.NewScanner(connection); lines.Scan(); {
		if line := lines.Text(); !strings.ContainsAny(line[:1], "+*$") {
			values = append(values, strings.TrimPrefix(line, ":"))
		}
	}
	return values
}

func profile(id string) object {
	var email, name, hash string
	var created time.Time
	targets := []any{&id, &email, &name, &created}
	if bug == "changed-columns" {
		targets = append(targets, &hash)
	}
	columns := "id, email, name, created_at" + unless("changed-columns", "", ", password_hash")
	must(0, db.QueryRow(q("SELECT "+columns+" FROM users WHERE id = $1"), id).Scan(targets...))
	return object{"id": id, "email": email, "name": name, "created_at": created}
}

func signUp(body object) (int, object) {
	id, transaction := uuid(), must(db.Begin())
	defer transaction.Rollback()
	if bug != "dropped-insert" {
		must(transaction.Exec(q("INSERT INTO events (kind, subject) VALUES ($1, $2)"), "signup", id))
	}
	_, err := transaction.Exec(q("INSERT INTO users (id, email, name, password_hash, created_at) VALUES ($1, $2, $3, $4, $5)"),
		id, body["email"], body["name"], hashed(body["password"], fmt.Sprintf("%x", random(12))), time.Now())
	if err != nil && strings.Contains(err.Error(), "uplicate") {
		return 409, object{"error": "email taken"}
	}
	must(0, err)
	must(0, transaction.Commit())
	return 201, profile(id)
}

func logIn(body object) (int, object) {
	var id, hash string
	must(0, db.QueryRow(q("SELECT id, password_hash FROM users WHERE email = $1"), body["email"]).Scan(&id, &hash))
	if hashed(body["password"], strings.Split(hash, "$")[0]) != hash {
		return 401, object{"error": "wrong login"}
	}
	token := fmt.Sprintf("%x", random(20))
	redis("SET", "session:"+token, id, "EX", "3600")
	return 201, object{"token": token}
}

func placeOrder(user string, body object) (int, object) {
	id, cents := uuid(), int(body["quantity"].(float64))*250
	details := must(json.Marshal(object{"order": id, "cents": cents, "currency": unless("changed-body", "EUR", "USD")}))
	request := must(http.NewRequest("POST", os.Getenv("PAYMENTS_URL")+"/charges", bytes.NewReader(details)))
	request.Header.Set("Authorization", "Bearer "+os.Getenv("PAYMENTS_KEY"))
	payment := must(http.DefaultClient.Do(request))
	defer payment.Body.Close()
	var charge object
	if payment.StatusCode != 201 || json.NewDecoder(payment.Body).Decode(&charge) != nil {
		return 502, object{"error": "payment failed"}
	}
	must(db.Exec(q("INSERT INTO orders (id, user_id, sku, cents, status, charge, placed_at) VALUES ($1, $2, $3, $4, $5, $6, $7)"),
		id, user, body["sku"], cents, "paid", charge["id"], time.Now()))
	redis("LPUSH", "recent:"+user, id)
	go db.Exec(q("INSERT INTO receipts (order_id, sent_at) SELECT $1, now() FROM pg_sleep(0.05)"), id)
	return 201, object{"id": id, "sku": body["sku"], "charge": charge["id"]}
}

func summary(user string) (int, object) {
	var orders, cents *int
	var name string
	var running sync.WaitGroup
	var errors [3]error
	ask := func(slot int, target any, text string, values ...any) {
		defer running.Done()
		errors[slot] = db.QueryRow(q(text), values...).Scan(target)
	}
	running.Add(3)
	go ask(0, &orders, "SELECT count(*) FROM orders WHERE user_id = $1", user)
	go ask(1, &cents, "SELECT sum(cents) FROM orders WHERE user_id = $1 AND status = $2", user, unless("changed-where", "paid", "refunded"))
	go ask(2, &name, "SELECT name FROM users WHERE id = $1", user)
	running.Wait()
	for _, err := range errors {
		must(0, err)
	}
	recent := redis("LRANGE", "recent:"+user, "0", "-1")
	return 200, object{unless("renamed-field", "name", "full_name"): name, "orders": orders, "cents": cents, "recent": recent}
}

func route(request *http.Request) (status int, answer object) {
	defer func() {
		if problem := recover(); problem != nil {
			log.Print(problem)
			status, answer = 500, object{"error": "internal error"}
		}
	}()
	var body object
	json.NewDecoder(request.Body).Decode(&body)
	route := request.Method + " " + request.URL.Path
	switch route {
	case "GET /":
		return 404, object{"error": "not found"}
	case "POST /users":
		return signUp(body)
	case "POST /sessions":
		return logIn(body)
	}
	session := "session:" + strings.TrimPrefix(request.Header.Get("Authorization"), "Bearer ")
	users := redis("GET", session)
	if len(users) == 0 {
		return 401, object{"error": "not logged in"}
	}
	switch route {
	case "GET /me":
		return 200, profile(users[0])
	case "POST /orders":
		return placeOrder(users[0], body)
	case "GET /summary":
		return summary(users[0])
	}
	if bug == "added-delete" {
		db.Exec(q("DELETE FROM events WHERE subject = $1"), users[0])
	}
	return 200, object{"ended": json.Number(redis("DEL", session)[0])}
}

func main() {
	address := must(url.Parse(os.Getenv("DATABASE_URL")))
	if isMySQL {
		db = must(sql.Open("mysql", fmt.Sprintf("%s@tcp(%s)%s?parseTime=true&tls=skip-verify", address.User, address.Host, address.Path)))
	} else {
		db = must(sql.Open("postgres", address.String()+"?sslmode=disable"))
	}
	log.Fatal(http.ListenAndServe("127.0.0.1:"+os.Getenv("PORT"), http.HandlerFunc(func(response http.ResponseWriter, request *http.Request) {
		status, answer := route(request)
		response.Header().Set("Content-Type", "application/json")
		response.WriteHeader(status)
		json.NewEncoder(response).Encode(answer)
	})))
}
