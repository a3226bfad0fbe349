set req.hash += req.url;
set req.hash += req.http.Host;
