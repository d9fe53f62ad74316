# Each pod is a whole venue with a volume of its own. They share no book, so nothing balances
# between them: a member connects to one by name, such as simvenue-0.simvenue.simvenue.svc.
apiVersion: v1
kind: Service
metadata:
  name: simvenue
  namespace: simvenue
spec:
  clusterIP: None
  # A venue whose journal has stalled is not ready, and must still be scraped.
  publishNotReadyAddresses: true
  selector:
    app.kubernetes.io/name: simvenue
  # For Prometheus to discover. A pod's name reaches all of its ports, listed or not.
  ports:
    - {name: http, port: 8480, targetPort: http}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: simvenue
  namespace: simvenue
spec:
  serviceName: simvenue
  replicas: 3
  podManagementPolicy: Parallel
  selector:
    matchLabels:
      app.kubernetes.io/name: simvenue
  template:
    metadata:
      labels:
        app.kubernetes.io/name: simvenue
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 60
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: simvenue
      containers:
        - name: venue
          image: simvenue:local
          args: [run, --host, 0.0.0.0, --config, /etc/simvenue/simvenue.toml]
          # So that `kubectl describe pod` gives the reason for a refused start.
          terminationMessagePolicy: FallbackToLogsOnError
          ports:
            - {name: http, containerPort: 8480}
            - {name: fix, containerPort: 9878}
            - {name: ccg-fix, containerPort: 9880}
            - {name: utp-direct, containerPort: 9881}
            - {name: optiq-oeg-1, containerPort: 9911}
          startupProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 2
            timeoutSeconds: 2
            failureThreshold: 300
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            timeoutSeconds: 5
          # Not /readyz: a restart does not make room on a full disk.
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
            failureThreshold: 6
          resources:
            requests: {cpu: "1", memory: 512Mi}
            limits: {memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: data, mountPath: /var/lib/simvenue}
            - {name: config, mountPath: /etc/simvenue, readOnly: true}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: config
          secret: {secretName: simvenue}
        - name: tmp
          emptyDir: {sizeLimit: 1Gi}
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests:
            storage: 40Gi  # above store.max_size_mb
