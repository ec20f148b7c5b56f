A mistyped count does not hide a worse one:
  - 09:00 nurse records RR 26
  - 09:01 nurse acknowledges
  - 09:05 nurse records RR 46
  - 09:06 nurse acknowledges
  - 09:07 nurse strikes out the entry of 09:05
  - alerts: [High respiratory rate (urgent; acknowledged)]
    messages: []
  - 09:08 nurse records RR 34
  - status: Urgent
    alerts: [High respiratory rate (urgent; open)]
    messages: [Alert needs another look on Alder Ward]
    sounds: yes

Nor does it on the slow side:
  - 09:00 nurse records RR 8
  - 09:01 nurse acknowledges
  - 09:05 nurse records RR 2
  - 09:06 nurse acknowledges
  - 09:07 nurse strikes out the entry of 09:05
  - 09:08 nurse records RR 6
  - alerts: [Low respiratory rate (urgent; open)]
    sounds: yes

Nor does it hide what the watch then reads:
  - 09:00 watch uploads 10 minutes at RR 26
  - 09:01 nurse records RR 46
  - 09:02 nurse acknowledges
  - 09:03 nurse strikes out the entry of 09:01
  - 09:10 watch uploads 7 minutes at RR 33
  - alerts: [High respiratory rate (urgent; open)]

A count that is worse than the last one ends a snooze:
  - 09:00 nurse records RR 32
  - 09:01 nurse snoozes for 240 minutes
  - 09:20 nurse records RR 23
  - sounds: no
  - 09:40 nurse records RR 29
  - alerts: [High respiratory rate (urgent; open)]
    sounds: yes

So does one after a recovery:
  - 09:00 nurse records RR 32
  - 09:01 nurse snoozes for 240 minutes
  - 09:20 nurse records RR 22
  - 09:40 nurse records RR 29
  - alerts: [High respiratory rate (urgent; resolved), High respiratory rate (urgent; open)]

The same count again does not:
  - 09:00 nurse records RR 28
  - 09:01 nurse snoozes for 240 minutes
  - 09:20 nurse records RR 28
  - status: Urgent
    messages: []
    sounds: no

An old page cannot acknowledge a worse score:
  - 09:00 nurse records a normal set but SpO2 93, on oxygen, pulse 95
  - 09:01 nurse opens the alert’s page
  - 09:10 nurse records a normal set but RR 22, SpO2 88, on oxygen, BP 85, pulse 135, unresponsive
  - 09:11 nurse presses Acknowledge on that page
  - answer: refused
    NEWS2: 16
    alerts: [Raised NEWS2 (critical; open)]
    sounds: yes
  - 09:12 nurse opens the alert’s page
  - 09:12 nurse presses Acknowledge on that page
  - answer: accepted
    sounds: no

An unanswered alert keeps sounding when more of it arrives late:
  - 09:00 watch uploads 10 minutes at RR 28
  - 14:00 watch uploads 20 minutes at RR 40, up to 09:20
  - status: Emergency
    alerts: [High respiratory rate (critical; open)]
    sounds: yes
    patient rings: emergency

A resolved alert does not stand for a device that goes on:
  - 09:00 watch uploads 10 minutes at RR 28
  - 09:00 phone sends 2 minutes at RR 28
  - alerts: [High respiratory rate (urgent; open)]
  - 09:01 nurse resolves
  - sounds: no
  - 10:30 phone sends 90 minutes at RR 40
  - status: Emergency
    alerts: [High respiratory rate (urgent; resolved), Please count by hand (critical; open)]
    messages: [New alert on Alder Ward]

An acknowledged alert does not stand for a clearly worse rate from a device:
  - 09:00 watch uploads 10 minutes at RR 26
  - 09:00 phone sends 2 minutes at RR 26
  - 09:01 nurse acknowledges
  - 09:20 phone sends 15 minutes at RR 33
  - sounds: yes

A snooze of a fast rate does not mute a slow one:
  - 09:00 phone sends 5 minutes at RR 28
  - 09:01 nurse snoozes for 240 minutes
  - 09:40 phone sends 5 minutes at RR 6
  - alerts: [Please count by hand (urgent; acknowledged), Please count by hand (urgent; open)]
    sounds: yes

Signs that worsen are told though the total is the same:
  - 09:00 nurse records a normal set but RR 22, SpO2 95, BP 105, pulse 95
  - NEWS2: 5
  - 09:01 nurse acknowledges
  - 09:30 nurse records a normal set but RR 18, SpO2 93, BP 95, pulse 95
  - NEWS2: 5
    alerts: [Raised NEWS2 (urgent; open)]
    messages: [Alert needs another look on Alder Ward]

A set that is much the same is not:
  - 09:00 nurse records a normal set but RR 22, SpO2 95, BP 105, pulse 95
  - 09:01 nurse acknowledges
  - 09:30 nurse records a normal set but RR 23, SpO2 95, BP 103, pulse 98
  - alerts: [Raised NEWS2 (urgent; acknowledged)]
    messages: []

A watch that settled hours ago and climbs again is told:
  - 09:00 watch uploads 10 minutes at RR 34
  - 11:00 watch uploads 120 minutes at RR 26
  - 11:01 nurse snoozes for 240 minutes
  - 11:30 watch uploads 30 minutes at RR 29
  - sounds: no
  - 11:40 watch uploads 10 minutes at RR 33
  - sounds: yes

Many calls do not wear an acknowledgement into silence:
  - 09:00 patient reports feeling worse
  - 09:01 nurse acknowledges
  - 10:00 nurse rings and speaks to them
  - 11:00 nurse rings and speaks to them
  - 12:00 nurse rings and speaks to them
  - 13:00 nurse rings and speaks to them
  - 14:00 nurse rings and speaks to them
  - 15:00 nurse rings and speaks to them
  - 16:00 nurse rings and speaks to them
  - 17:00 nurse rings and speaks to them
  - 18:00 nurse rings and speaks to them
  - 19:00 nurse rings and speaks to them
  - 20:00 nurse rings and speaks to them
  - 21:00 nurse rings and speaks to them
  - 22:00 nurse rings and speaks to them
  - alerts: [Patient feels unwell (urgent; acknowledged)]
  - 22:30 patient reports chest pain
  - status: Emergency
    sounds: yes
    patient rings: emergency

One more minute of a racing pulse is no recovery:
  - 09:00 watch uploads 30 minutes at RR 16 and pulse 165
  - 09:20 watch uploads 1 minutes at RR 16 and pulse 170
  - status: Emergency
    sounds: yes

An unanswered alert keeps sounding when it proves to be part of a past one:
  - 09:00 watch uploads 10 minutes at RR 28
  - 17:00 watch uploads 10 minutes at RR 30, up to 11:40
  - 17:05 watch uploads 150 minutes at RR 40, up to 11:30
  - status: Emergency
    alerts: [High respiratory rate (critical; open)]
    sounds: yes

A score that fell and is critical again is told:
  - 09:00 nurse records a normal set but SpO2 93, on oxygen, pulse 135
  - 09:01 nurse acknowledges
  - 09:10 nurse records a normal set but SpO2 93, on oxygen, pulse 95
  - status: Urgent
    sounds: no
  - 09:50 watch uploads 30 minutes at RR 16 and pulse 138
  - status: Emergency
    sounds: yes

A far worse pulse just after a resolution does not wait:
  - 09:00 watch uploads 15 minutes at RR 16 and pulse 135
  - 09:00 nurse resolves
  - 09:04 watch uploads 4 minutes at RR 16 and pulse 180
  - 09:06 watch uploads 2 minutes at RR 16 and pulse 180
  - status: Emergency
    sounds: yes
