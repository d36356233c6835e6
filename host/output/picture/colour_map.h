/* Perceptually uniform colour maps. */
#pragma once

#include <stdint.h>

enum { COLOURS = 256 };

typedef enum { MAP_COLOUR, MAP_GREY } colour_map_kind;

/* Fills in colours as 0xRRGGBB, from dark to light in equal steps of lightness. */
void make_colour_map(colour_map_kind kind, uint32_t colours[COLOURS]);
