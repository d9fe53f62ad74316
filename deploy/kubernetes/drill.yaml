# Drills your client with the seeds 1 to 100, as 20 pods of 5. Set `image`, `args` and SESSION.
apiVersion: batch/v1
kind: Job
metadata:
  name: simvenue-drill
  namespace: simvenue
spec:
  completionMode: Indexed
  completions: 20
  parallelism: 10
  # A seed that failed would fail again, and the other indexes should still run.
  backoffLimitPerIndex: 0
  podFailurePolicy:
    rules:
      - action: Ignore  # an eviction says nothing of the seeds
        onPodConditions:
          - {type: DisruptionTarget, status: "True"}
  template:
    metadata:
      labels:
        app.kubernetes.io/name: simvenue-drill
    spec:
      restartPolicy: Never
      activeDeadlineSeconds: 3600
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: drill
          image: my-client-with-simvenue:latest
          command:
            - sh
            - -c
            - |
              simvenue drill --session "$SESSION" --out /tmp/drill \
                --seed "$((FIRST_SEED + JOB_COMPLETION_INDEX * RUNS))" --runs "$RUNS" "$@"
              status=$?
              # The pod's files go with it, so its log gets the scenarios.
              find /tmp/drill -maxdepth 2 -name '*.toml' -exec tail -v -n +1 {} +
              exit "$status"
            - drill
          # More options of the drill, then --, then the command that starts your client.
          args: [--, /opt/client/start]
          workingDir: /tmp
          env:
            - {name: SESSION, value: CLIENT1}
            - {name: FIRST_SEED, value: "1"}
            - {name: RUNS, value: "5"}  # five seeds in a row cover every kind of fault
          resources:
            requests: {cpu: "2", memory: 1Gi}
            limits: {memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: tmp
          emptyDir: {sizeLimit: 2Gi}
