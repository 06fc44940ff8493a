/* How dpdctl reaches the core. board_uio.c does it under Linux. */
#ifndef BOARD_H
#define BOARD_H

#include "pwdpd.h"

#ifdef __cplusplus
extern "C" {
#endif

/* False, with errno set, if the device cannot be used. */
bool board_open(const char *device, pwdpd_bus *bus);

/* Sleeps until `irq` is high. False if a signal or a second passes first. */
bool board_wait_for_interrupt(void);

#ifdef __cplusplus
}
#endif

#endif
