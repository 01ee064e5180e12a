"""The articulations of a note, and the manners of singing that words in a score ask for."""

from enum import Flag, auto


class Articulation(Flag):
    """Marks on one note, besides the plain staccato, accent and breath mark.

    A note with a kind of staccato or accent has ``Note.staccato`` or ``Note.accent`` set too.
    """

    NONE = 0
    STACCATISSIMO = auto()
    SPICCATO = auto()
    PORTATO = auto()
    TENUTO = auto()
    MARCATO = auto()
    STRESS = auto()
    UNSTRESS = auto()
    SOFT_ACCENT = auto()
    LIFTED = auto()  # a staccato dot on the last note of a tie
    FERMATA = auto()  # in any part
    PORTAMENTO = auto()  # to the next note
    NO_BREATH = auto()  # after this note

    AT_START = MARCATO | STRESS | UNSTRESS | SOFT_ACCENT
    AT_END = STACCATISSIMO | SPICCATO | PORTATO | LIFTED | FERMATA | PORTAMENTO | NO_BREATH


class Manner(Flag):
    """Each lasts until it is cancelled, or until another of its group replaces it."""

    NONE = 0

    HUMMED = auto()
    WHISPERED = auto()
    SPOKEN = auto()
    SPRECHGESANG = auto()  # spoken, from the written pitch
    FALSETTO = auto()
    BREATHY = auto()
    BELTED = auto()
    PRODUCTION = HUMMED | WHISPERED | SPOKEN | SPRECHGESANG | FALSETTO | BREATHY | BELTED

    SOTTO_VOCE = auto()
    MEZZA_VOCE = auto()
    DOLCE = auto()
    LEGGIERO = auto()
    ESPRESSIVO = auto()
    CON_FORZA = auto()
    DARK = auto()
    BRIGHT = auto()
    SOFT = SOTTO_VOCE | MEZZA_VOCE | DOLCE | LEGGIERO
    CHARACTER = SOFT | ESPRESSIVO | CON_FORZA | DARK | BRIGHT

    LEGATO = auto()
    NON_LEGATO = auto()
    STACCATO = auto()
    MARCATO = auto()
    PARLANDO = auto()
    TOUCH = LEGATO | NON_LEGATO | STACCATO | MARCATO | PARLANDO

    NO_VIBRATO = auto()
    LESS_VIBRATO = auto()
    WITH_VIBRATO = auto()
    MORE_VIBRATO = auto()
    VIBRATO = NO_VIBRATO | LESS_VIBRATO | WITH_VIBRATO | MORE_VIBRATO

    SOLO = auto()
