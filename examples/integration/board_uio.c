/* The core as a Linux UIO device. */
#define _POSIX_C_SOURCE 200809L

#include <fcntl.h>
#include <poll.h>
#include <sys/mman.h>
#include <unistd.h>

#include "board.h"

#define REGISTER_BYTES 0x1000
#define ONE_SECOND_MS 1000

static int uio;

static uint32_t read_register(void *registers, uint32_t offset) {
    return ((volatile uint32_t *)registers)[offset / 4];
}

static void write_register(void *registers, uint32_t offset, uint32_t value) {
    ((volatile uint32_t *)registers)[offset / 4] = value;
}

bool board_open(const char *device, pwdpd_bus *bus) {
    uio = open(device, O_RDWR);
    if (uio < 0) return false;
    bus->read = read_register;
    bus->write = write_register;
    bus->context = mmap(NULL, REGISTER_BYTES, PROT_READ | PROT_WRITE, MAP_SHARED, uio, 0);
    return bus->context != MAP_FAILED;
}

bool board_wait_for_interrupt(void) {
    /* The kernel masks the interrupt each time it comes, and writing a 1 unmasks it. */
    uint32_t unmask = 1, count;
    struct pollfd waiting = {.fd = uio, .events = POLLIN};
    return write(uio, &unmask, sizeof unmask) == sizeof unmask && poll(&waiting, 1, ONE_SECOND_MS) > 0 &&
           read(uio, &count, sizeof count) == sizeof count;
}
