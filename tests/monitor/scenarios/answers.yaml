An acknowledgement alone holds an emergency for 15 minutes:
  - 09:00 patient reports chest pain
  - 09:01 nurse acknowledges
  - 09:15 time has passed
  - sounds: no
    patient rings: emergency
  - 09:16 time has passed
  - alerts: [Patient feels unwell (critical; open)]
    messages: [Alert needs another look on Alder Ward]

And an urgent alert for an hour:
  - 09:00 nurse records RR 28
  - 09:01 nurse acknowledges
  - 10:00 time has passed
  - sounds: no
  - 10:01 time has passed
  - sounds: yes

Observations follow an acknowledgement up, until they are struck out:
  - 09:00 nurse records RR 28
  - 09:01 nurse acknowledges
  - 09:30 nurse records RR 27
  - 10:30 time has passed
  - sounds: no
  - 10:31 nurse strikes out the entry of 09:30
  - sounds: yes

So does a call:
  - 09:00 patient reports chest pain
  - 09:01 nurse acknowledges
  - 09:05 nurse rings and speaks to them
  - 10:30 time has passed
  - status: Emergency
    sounds: no
    patient rings: nobody

The patient’s own values do not:
  - 09:00 nurse records RR 28
  - 09:01 nurse acknowledges
  - 09:30 patient reports a normal set
  - 10:01 time has passed
  - sounds: yes

A call does not end a snooze:
  - 09:00 nurse records RR 28
  - 09:01 nurse snoozes for 30 minutes
  - 09:05 nurse rings and speaks to them
  - 09:31 time has passed
  - notes: [The snooze has ended.]

A milder complaint after a resolved emergency is judged by itself:
  - 09:00 patient reports chest pain, SpO2 80
  - 09:10 nurse resolves Patient feels unwell
  - 09:10 nurse resolves Raised NEWS2
  - 15:00 patient reports feeling worse, SpO2 91
  - status: Urgent
    patient rings: ward
    messages: [New alert on Alder Ward, New alert on Alder Ward]

The new ward answers for itself, and is the one that is told:
  - 09:00 nurse records RR 28
  - 09:01 nurse snoozes for 240 minutes
  - 09:10 admin transfers them to Birch Ward
  - messages: [Alert needs another look on Birch Ward]
  - 09:25 time has passed
  - messages: ["Escalation: alert not acknowledged on Birch Ward"]

A well patient is left in peace:
  - 08:00 watch uploads 120 minutes at RR 15
  - 08:01 nurse records a normal set
  - 08:30 patient reports a normal set
  - 09:00 watch uploads 60 minutes at RR 17
  - status: Nothing flagged
    alerts: []
    messages: []
    patient rings: nobody

An unanswered call opens what was resolved within the hour:
  - 09:00 patient reports chest pain
  - 09:05 nurse resolves
  - 09:40 nurse rings and gets no answer
  - status: Emergency
    sounds: yes

What it opened goes on as one alert, and can recover:
  - 09:00 nurse records a normal set but SpO2 91
  - 09:05 nurse resolves
  - 09:10 nurse rings and gets no answer
  - 09:11 nurse acknowledges
  - 09:30 nurse records a normal set but SpO2 91
  - 10:00 nurse records a normal set
  - status: Nothing flagged
    alerts: [Raised NEWS2 (urgent; resolved)]

What was answered days before a readmission comes back only for review:
  - 09:00 patient reports chest pain
  - 09:05 nurse rings and speaks to them
  - 10:00 nurse discharges them
  - day 6 10:00 admin readmits them to Alder Ward
  - status: Review
    alerts: [Patient feels unwell (critical; open; retrospective)]
    sounds: no

Resolving chest pain without speaking to them does not take the advice away:
  - 09:00 patient reports chest pain
  - 09:05 nurse resolves
  - 09:20 patient reports feeling worse
  - 09:21 nurse resolves
  - status: Emergency
    reasons: [Chest pain, Feels worse]
    patient rings: emergency
    sounds: no
  - 09:30 nurse rings and speaks to them
  - status: No recent rate
    patient rings: nobody

A call that is struck out leaves no words on a resolved alert:
  - 09:00 patient reports chest pain
  - 09:05 nurse rings and speaks to them
  - 09:10 nurse resolves
  - 09:15 nurse strikes out the call of 09:05
  - alerts: [Patient feels unwell (critical; resolved)]
    notes: [""]

Only a full set takes the place of a resolved complaint:
  - 09:00 patient reports chest pain
  - 09:05 nurse resolves
  - 09:10 nurse records temperature 37.0
  - status: Emergency
  - 09:15 nurse records a normal set
  - status: Nothing flagged
