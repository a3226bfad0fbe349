pragma optional_param max_backends 20;
C!
W!
import boltsort;
include "routes"

acl office {
  "192.0.2.0"/24;
  !"192.0.2.7";
}

backend F_app {
  .host = "app.example";
  .probe = {
    .request = "HEAD /healthcheck HTTP/1.1"
      "Host: app.example"
      "Connection: close"
      "User-Agent: probe";
    .window = 5;
  }
}

director pool random {
  .quorum = 50%;
  { .backend = F_app; .weight = 2; }
}

table limits INTEGER {
  "free": 10,
  "paid": 500
}

table empty {}

penaltybox banned {}
ratecounter hits {}
