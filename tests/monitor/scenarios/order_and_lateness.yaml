Of two sets from one minute the worse counts:
  - 09:00:40 nurse records a normal set
  - 09:05 nurse records RR 30, SpO2 85, on oxygen, BP 85, pulse 135, unresponsive, temperature 37.0, taken at 09:00
  - status: Emergency
    NEWS2: 17
    sounds: yes

It does so in the other order too:
  - 09:00:10 nurse records a normal set but RR 30, SpO2 85
  - 09:00:50 nurse records a normal set
  - status: Emergency
    NEWS2: 6
    sounds: yes

A pulse past its limit alerts when it is streamed:
  - 08:00 admin sets pulse_high to 110 for the site
  - 09:00 watch streams the next 15 minutes at RR 16 and pulse 120
  - 09:15 watch streams the next 25 minutes at RR 16 and pulse 70
  - status: Review
    alerts: [Vital sign past its limit (urgent; open)]

And when it is uploaded:
  - 08:00 admin sets pulse_high to 110 for the site
  - 09:40 watch uploads 15 minutes at RR 16 and pulse 120, then 25 at RR 16 and pulse 70
  - status: Review
    alerts: [Vital sign past its limit (urgent; open)]

A racing pulse that ended five hours ago is left for review:
  - 14:00 watch uploads 120 minutes at RR 16 and pulse 165, up to 09:00
  - status: Review
    alerts: [Raised NEWS2 (critical; open; retrospective)]
    messages: [Past episode to review on Alder Ward]
    sounds: no
    patient rings: nobody

So is a phone’s slow rate, though a nurse has counted since:
  - 13:00 nurse records RR 16
  - 14:00 phone sends 60 minutes at RR 5, up to 09:00
  - status: Review
    alerts: [Please count by hand (critical; open; retrospective)]
    messages: [Past episode to review on Alder Ward]

A late entry inside a closed episode opens it again:
  - 09:00 nurse records a normal set but SpO2 93, on oxygen, pulse 95
  - 09:01 nurse acknowledges
  - 09:40 nurse records a normal set
  - alerts: [Raised NEWS2 (urgent; resolved)]
  - 09:50 nurse records unresponsive, SpO2 70, taken at 09:20
  - status: Review
    alerts: [Raised NEWS2 (critical; open)]
    messages: [Alert needs another look on Alder Ward]

A phone’s late pulse joins the episode that it belongs to:
  - 09:00 nurse records a normal set but SpO2 90
  - 09:30 nurse records a normal set but SpO2 90
  - 09:35 phone sends 1 minutes at pulse 140, up to 08:50
  - alerts: [Raised NEWS2 (urgent; open)]
  - 09:36 nurse acknowledges
  - 10:00 nurse records a normal set
  - status: Nothing flagged
    alerts: [Raised NEWS2 (urgent; resolved)]

A stranger’s upload does not leave a recovery behind:
  - 09:00 watch uploads 15 minutes at RR 16 and pulse 140
  - 09:01 nurse acknowledges
  - 09:30 watch uploads 30 minutes at RR 16 and pulse 70
  - alerts: [Raised NEWS2 (urgent; resolved)]
  - 10:35 nurse withdraws the upload of 09:30
  - status: Urgent
    alerts: [Raised NEWS2 (urgent; open)]
    sounds: yes

A typo that is struck out leaves no trace on the alert:
  - 09:00 nurse records RR 26
  - 09:01 nurse acknowledges, noting "Sat her up"
  - 09:05 nurse records RR 46
  - notes: [It has got worse.]
  - 09:06 nurse strikes out the entry of 09:05
  - status: Urgent
    alerts: [High respiratory rate (urgent; acknowledged)]
    notes: [Sat her up]

A count that still counts sounds, however short the staleness limit:
  - 08:00 admin sets stale_minutes to 20 for the site
  - 09:30 nurse records RR 30, taken at 09:00
  - status: Urgent
    alerts: [High respiratory rate (urgent; open)]
    sounds: yes

The past is judged by the limits that held then:
  - 09:00 admin sets rr_high to 22 for the site
  - 12:00 admin sets rr_high to 30 for the site
  - 12:30 watch uploads 10 minutes at RR 23, up to 07:00
  - alerts: []
  - 12:31 watch uploads 10 minutes at RR 23, up to 10:00
  - alerts: [High respiratory rate (urgent; open)]

A tighter limit applies to the values that still count:
  - 09:00 nurse records RR 23
  - 09:30 admin sets rr_high to 22 for Alder Ward
  - status: Urgent
    sounds: yes

A past red pulse alerts whatever total is set:
  - 01:00 admin sets news2_total to 7 for the site
  - 15:00 watch uploads 30 minutes at RR 16 and pulse 165, then 20 at RR 16 and pulse 70
  - status: Review
    alerts: [Raised NEWS2 (critical; open)]

A late entry that overtakes a resolution leaves one alert, which can recover:
  - 09:00 nurse records a normal set but SpO2 91
  - 09:30 nurse resolves
  - 09:50 nurse records unresponsive, SpO2 70, taken at 09:20
  - 09:51 nurse acknowledges
  - 10:00 nurse records a normal set but SpO2 91
  - 10:30 nurse records a normal set
  - status: Nothing flagged
    alerts: [Raised NEWS2 (urgent; resolved)]

A worse set in the minute of a resolution is told once:
  - 09:00 nurse records a normal set but SpO2 91
  - 09:10:10 nurse resolves
  - 09:10:40 nurse records a normal set but SpO2 88
  - alerts: [Raised NEWS2 (urgent; open)]
    messages: [Alert needs another look on Alder Ward]

A typo that was acknowledged leaves no trace either:
  - 09:00 nurse records RR 36
  - 09:01 nurse acknowledges
  - 09:05 nurse records RR 63
  - 09:06 nurse acknowledges, noting "Sat her up"
  - 09:07 nurse strikes out the entry of 09:05
  - alerts: [High respiratory rate (critical; acknowledged)]
    notes: [Sat her up]
    messages: []

A resolution does not outlast the recovery that it rested on:
  - 09:00 nurse records a normal set but SpO2 80
  - 09:10 nurse records a normal set
  - 09:11 nurse resolves
  - 09:15 nurse strikes out the entry of 09:10
  - alerts: [Raised NEWS2 (critical; open)]
    sounds: yes

Nor when that recovery was a stranger’s upload, found out hours later:
  - 09:00 watch uploads 30 minutes at RR 36
  - 09:40 watch uploads 30 minutes at RR 16
  - 09:41 nurse resolves
  - 11:15 nurse withdraws the upload of 09:40
  - alerts: [High respiratory rate (critical; open)]
    sounds: yes

A resolution from before the false recovery stands:
  - 09:00 nurse records RR 6
  - 09:05 nurse resolves
  - 09:10 nurse records RR 16
  - 09:15 nurse strikes out the entry of 09:10
  - alerts: [Low respiratory rate (urgent; resolved)]

A better set that is struck out at once leaves the acknowledgement:
  - 09:00 nurse records a normal set but SpO2 93, on oxygen, pulse 135
  - 09:01 nurse acknowledges, noting "Doctor called"
  - 09:03 nurse records a normal set but SpO2 93, on oxygen, pulse 95
  - 09:04 nurse strikes out the entry of 09:03
  - notes: [Doctor called]
    sounds: no

A corrected date of birth is news:
  - 09:00 nurse records RR 12
  - 10:30 the patient is 6 months old
  - status: Emergency
    sounds: yes
    messages: [New alert on Alder Ward]
