#include "common/socket/listener.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

enum { STREAM = SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC };

static rh_status refuse(const rh_listener *listener, const char *cause, rh_error *error)
{
    return RH_FAIL(error, RH_BAD_INPUT, "--socket %.200s: cannot listen there: %s", listener->address->name, cause);
}

static rh_status remove_stale_file(const rh_listener *listener, const struct sockaddr_un *place, rh_error *error)
{
    const char *name = listener->address->name, *path = place->sun_path;
    struct stat kind;
    if (lstat(path, &kind) != 0) return RH_OK;
    if (!S_ISSOCK(kind.st_mode))
        return RH_FAIL(error, RH_BAD_INPUT, "--socket %s: %s exists and is no socket; choose another name", name, path);
    const int probe = socket(AF_UNIX, STREAM, 0);
    if (probe < 0) return refuse(listener, strerror(errno), error);
    const bool is_stale = connect(probe, (const struct sockaddr *)place, sizeof *place) != 0 && errno == ECONNREFUSED;
    close(probe);
    if (!is_stale)
        return RH_FAIL(error, RH_BAD_INPUT, "--socket %s: another program is using %s; choose another name", name,
                       path);
    return unlink(path) == 0 ? RH_OK : refuse(listener, strerror(errno), error);
}

static rh_status bind_file(rh_listener *listener, rh_error *error)
{
    struct sockaddr_un place = {.sun_family = AF_UNIX};
    snprintf(place.sun_path, sizeof place.sun_path, "%s", listener->address->path);
    RH_TRY(remove_stale_file(listener, &place, error));
    listener->descriptor = socket(AF_UNIX, STREAM, 0);
    struct stat file;
    if (listener->descriptor < 0 || bind(listener->descriptor, (const struct sockaddr *)&place, sizeof place) != 0 ||
        listen(listener->descriptor, SOMAXCONN) != 0 || lstat(place.sun_path, &file) != 0)
        return refuse(listener, strerror(errno), error);
    listener->device = file.st_dev;
    listener->inode = file.st_ino;
    return RH_OK;
}

static bool is_loopback(const struct addrinfo *place)
{
    if (place->ai_family == AF_INET6)
        return IN6_IS_ADDR_LOOPBACK(&((const struct sockaddr_in6 *)place->ai_addr)->sin6_addr);
    return ntohl(((const struct sockaddr_in *)place->ai_addr)->sin_addr.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
}

static void switch_on(int descriptor, int level, int option)
{
    const int on = 1;
    setsockopt(descriptor, level, option, &on, sizeof on);
}

/* Most clients know only IPv4, so a name that has both kinds of address gets that one. */
static rh_status bind_port(rh_listener *listener, rh_error *error)
{
    const struct addrinfo wanted = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV};
    struct addrinfo *found = NULL;
    const int failure = getaddrinfo(listener->address->host, listener->address->port, &wanted, &found);
    if (failure || !found) return refuse(listener, gai_strerror(failure), error);
    const struct addrinfo *place = found;
    for (const struct addrinfo *other = found; other && place->ai_family != AF_INET; other = other->ai_next)
        if (other->ai_family == AF_INET) place = other;
    listener->is_public = !is_loopback(place);
    listener->descriptor = socket(place->ai_family, STREAM, 0);
    bool listens = listener->descriptor >= 0;
    if (listens) switch_on(listener->descriptor, SOL_SOCKET, SO_REUSEADDR); /* so that a run can restart at once */
    listens = listens && bind(listener->descriptor, place->ai_addr, place->ai_addrlen) == 0 &&
              listen(listener->descriptor, SOMAXCONN) == 0;
    const rh_status status = listens ? RH_OK : refuse(listener, strerror(errno), error);
    freeaddrinfo(found);
    return status;
}

rh_status rh_listener_open(rh_listener *listener, const rh_socket_address *address, rh_error *error)
{
    *listener = (rh_listener){.address = address, .descriptor = -1};
    const rh_status status = address->path ? bind_file(listener, error) : bind_port(listener, error);
    if (status != RH_OK && listener->descriptor >= 0) close(listener->descriptor);
    return status;
}

int rh_listener_accept(const rh_listener *listener, char peer[RH_PEER_SIZE])
{
    struct sockaddr_storage from;
    socklen_t size = sizeof from;
    const int descriptor = accept4(listener->descriptor, (struct sockaddr *)&from, &size, SOCK_NONBLOCK | SOCK_CLOEXEC);
    if (descriptor < 0) return descriptor;
    if (listener->address->path) {
        struct ucred owner = {0};
        getsockopt(descriptor, SOL_SOCKET, SO_PEERCRED, &owner, &(socklen_t){sizeof owner});
        snprintf(peer, RH_PEER_SIZE, "process %ld", (long)owner.pid);
        return descriptor;
    }
    char host[INET6_ADDRSTRLEN] = "", port[sizeof "65535"] = "";
    getnameinfo((struct sockaddr *)&from, size, host, sizeof host, port, sizeof port, NI_NUMERICHOST | NI_NUMERICSERV);
    snprintf(peer, RH_PEER_SIZE, "%s port %s", host, port);
    switch_on(descriptor, IPPROTO_TCP, TCP_NODELAY);
    return descriptor;
}

void rh_listener_close(const rh_listener *listener)
{
    const char *path = listener->address->path;
    struct stat file;
    if (path && lstat(path, &file) == 0 && file.st_dev == listener->device && file.st_ino == listener->inode)
        unlink(path);
    close(listener->descriptor);
}
