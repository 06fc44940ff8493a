/* Brings a pwdpd core up, watches it and saves its state; or takes a capture with it. README.md has the commands. */
#define _POSIX_C_SOURCE 200809L

#include <errno.h>
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "board.h"

#define REPORT_EVERY 8
/* An error register holds the ratio times this. */
#define ERROR_SCALE 268435456.0

static const struct {
    uint32_t bit;
    const char *text;
} NEWS[] = {
    {PWDPD_IRQ_STATUS_AMPLIFIER_CHANGED, "The amplifier has changed."},
    {PWDPD_IRQ_STATUS_FEEDBACK_MOVED, "The feedback path has moved."},
    {PWDPD_IRQ_STATUS_STUCK, "The engine is stuck: check the feedback path."},
    {PWDPD_IRQ_STATUS_OVER_POWER, "The power guard has muted the output."},
};
#define NEWS_COUNT (sizeof NEWS / sizeof *NEWS)

static pwdpd_bus bus;
static volatile sig_atomic_t stopping;

static void stop(int signal_number) {
    stopping = signal_number;
}

static void require(bool holds, const char *subject, const char *problem) {
    if (holds) return;
    fprintf(stderr, "dpdctl: %s: %s\n", subject, problem ? problem : strerror(errno));
    exit(EXIT_FAILURE);
}

/* The old file stays whole until the new one is. */
static void write_file(const char *path, const void *bytes, size_t count) {
    char draft[4096];
    require(snprintf(draft, sizeof draft, "%s.new", path) < (int)sizeof draft, path, "the name is too long");
    FILE *file = fopen(draft, "wb");
    require(file && fwrite(bytes, 1, count, file) == count && fclose(file) == 0 && rename(draft, path) == 0, path, NULL);
}

static void restore(const char *path) {
    static pwdpd_state state;
    FILE *file = fopen(path, "rb");
    require(file || errno == ENOENT, path, NULL);
    if (!file) return;
    bool is_read = fread(&state, sizeof state, 1, file) == 1;
    fclose(file);
    require(is_read && pwdpd_restore_state(&bus, &state), path, "damaged, or from another design");
    printf("Restored %s.\n", path);
}

/* Returns what ended it: 0, or the bit of a fault. With `blocks` at 0, only a signal or a fault does. */
static uint32_t watch(uint32_t blocks) {
    const uint32_t faults = PWDPD_IRQ_STATUS_STUCK | PWDPD_IRQ_STATUS_OVER_POWER;
    uint32_t mask = PWDPD_IRQ_MASK_BLOCK_DONE, seen = 0;
    for (size_t index = 0; index < NEWS_COUNT; index++) mask |= NEWS[index].bit;
    pwdpd_take_interrupts(&bus);
    require(pwdpd_write(&bus, PWDPD_REG_IRQ_MASK, mask) && pwdpd_run(&bus), "the core", "no answer");

    while (!stopping && (blocks == 0 || seen < blocks)) {
        if (!board_wait_for_interrupt()) continue;
        uint32_t causes = pwdpd_take_interrupts(&bus);
        require(causes != PWDPD_NO_VALUE, "the core", "no answer");
        for (size_t index = 0; index < NEWS_COUNT; index++) {
            if (causes & NEWS[index].bit) puts(NEWS[index].text);
        }
        if (causes & faults) return causes & faults;
        if ((causes & PWDPD_IRQ_STATUS_BLOCK_DONE) && seen++ % REPORT_EVERY == 0) {
            printf("Block %u: error %.1f dB, delay %u\n", (unsigned)seen,
                   10 * log10(pwdpd_read(&bus, PWDPD_REG_ALIGNED_ERROR) / ERROR_SCALE), (unsigned)pwdpd_read(&bus, PWDPD_REG_DELAY));
        }
    }
    return 0;
}

static void run(const char *path, uint32_t blocks) {
    static pwdpd_state state;
    restore(path);
    signal(SIGINT, stop);
    signal(SIGTERM, stop);
    uint32_t fault = watch(blocks);
    require(pwdpd_write(&bus, PWDPD_REG_IRQ_MASK, 0) && pwdpd_freeze(&bus), "the core", "no answer");
    require(!fault, path, "not saved, because of the fault");
    require(pwdpd_save_state(&bus, &state), "the core", "no answer");
    write_file(path, &state, sizeof state);
    printf("Saved %s.\n", path);
}

/* With the bypass on, the core's input is what the amplifier gets. */
static void capture(const char *input_path, const char *observed_path) {
    static pwdpd_recording recording;
    bool is_recorded = pwdpd_bypass(&bus, true) && pwdpd_capture(&bus, &recording);
    require(pwdpd_bypass(&bus, false) && is_recorded, "the capture", "samples must flow, and be observed");
    write_file(input_path, recording.input, recording.input_count * sizeof *recording.input);
    write_file(observed_path, recording.observed, recording.observed_count * sizeof *recording.observed);
    printf("Captured %u samples.\n", (unsigned)recording.input_count);
}

int main(int argc, char **argv) {
    bool is_run = (argc == 4 || argc == 5) && strcmp(argv[2], "run") == 0;
    bool is_capture = argc == 5 && strcmp(argv[2], "capture") == 0;
    require(is_run || is_capture, "usage", "dpdctl DEVICE run STATE [BLOCKS], or dpdctl DEVICE capture INPUT.ci16 OBSERVED.ci16");
    require(board_open(argv[1], &bus), argv[1], NULL);
    require(pwdpd_present(&bus) && pwdpd_freeze(&bus), argv[1], "no answer from the core that this program was built for");
    if (is_run) run(argv[3], argc == 5 ? (uint32_t)strtoul(argv[4], NULL, 10) : 0);
    else capture(argv[3], argv[4]);
    return EXIT_SUCCESS;
}
