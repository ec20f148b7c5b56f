An unrecordable pulse is an emergency, whatever the watch goes on to read:
  - 09:00 nurse records an unrecordable pulse
  - status: Emergency
    reasons: [Pulse unrecordable]
    alerts: [Raised NEWS2 (critical; open)]
  - 09:20 watch uploads 15 minutes at RR 16 and pulse 70
  - status: Emergency
    reasons: [Pulse unrecordable]

An unrecordable pressure is worse than a low one, in a child too:
  - 08:00 the patient is 60 months old
  - 09:00 nurse records BP 60
  - 09:01 nurse acknowledges
  - 09:05 nurse records an unrecordable BP
  - reasons: [BP unrecordable]
    alerts: [Dangerous vital sign (critical; open)]

A swapped pressure waits for its correction:
  - 09:00 patient reports a normal set
  - 09:10 patient slips, reporting 78 over 132
  - status: Unconfirmed
    reasons: [BP typed as 78/132]
    alerts: []
    patient rings: nobody
  - 09:12 patient reports 132 over 78
  - 09:20 time has passed
  - status: Nothing flagged
    alerts: []

One that is never corrected goes to a nurse, until it is taken again:
  - 09:00 patient slips, reporting 78 over 132
  - 09:05 time has passed
  - status: Review
    alerts: [Check-in value in doubt (warning; open)]
    patient rings: nobody
  - 10:30 nurse records BP 130
  - alerts: [Check-in value in doubt (warning; resolved)]

No breaths that nobody confirms sound the alarm:
  - 09:00 patient slips, reporting RR 0
  - alerts: []
    patient rings: nobody
  - 09:05 time has passed
  - status: Urgent
    sounds: yes
    alerts: [Check-in value in doubt (urgent; open)]

What is alarming beside a slip alerts at once, and its correction tells nobody twice:
  - 09:00 patient slips, reporting chest pain, SpO2 82, 78 over 132
  - alerts: [Raised NEWS2 (critical; open), Patient feels unwell (critical; open)]
    patient rings: emergency
  - 09:02 patient reports chest pain, SpO2 82, 132 over 78
  - alerts: [Raised NEWS2 (critical; open), Patient feels unwell (critical; open)]
    messages: []

A correction that adds a bad value asks again:
  - 09:00 patient slips, reporting SpO2 90, pulse 1350
  - 09:01 nurse acknowledges
  - 09:02 patient reports SpO2 90, pulse 135
  - alerts: [Raised NEWS2 (urgent; open)]

So does one that adds a symptom:
  - 09:00 patient slips, reporting feeling worse, pulse 700
  - 09:01 nurse acknowledges
  - 09:02 patient reports feeling worse, more breathless, pulse 70
  - alerts: [Patient feels unwell (urgent; open)]

What is said again after a resolution is no correction:
  - 09:00 patient slips, reporting chest pain, pulse 700
  - 09:01 nurse resolves
  - 09:02 patient reports chest pain, pulse 70
  - sounds: yes

A correction cannot take back a value that has alerted:
  - 09:00 patient slips, reporting SpO2 82, pulse 700
  - 09:02 patient reports SpO2 97, pulse 70
  - status: Emergency
    alerts: [Raised NEWS2 (critical; open)]
  - 09:03 nurse strikes out the check-in of 09:00
  - alerts: [Raised NEWS2 (critical; resolved)]

A check-in on the wrong patient takes its alerts and its advice with it:
  - 08:50 nurse records a normal set
  - 09:00 patient reports chest pain, SpO2 82
  - 09:05 nurse strikes out the check-in of 09:00
  - status: Nothing flagged
    patient rings: nobody
    notes: [The data behind this alert was withdrawn., The data behind this alert was withdrawn.]

Their own complaint stays:
  - 09:00 patient reports feeling worse
  - 09:10 patient reports chest pain
  - 09:15 nurse strikes out the check-in of 09:10
  - status: Urgent
    reasons: [Feels worse]
    patient rings: ward

Also if it came after the mistake:
  - 09:00 patient reports chest pain
  - 09:10 patient reports feeling worse
  - 09:15 nurse strikes out the check-in of 09:00
  - status: Urgent
    alerts: [Patient feels unwell (urgent; open)]

A struck-out check-in takes its doubt with it:
  - 09:00 patient slips, reporting RR 0
  - 09:06 nurse strikes out the check-in of 09:00
  - alerts: [Check-in value in doubt (urgent; resolved)]
